import { checksum } from "../../../../drivers/lines/protocol.js";
import type { Link } from "../../../../drivers/link.js";
import { at } from "../../../core/arrays.js";
import type { Load } from "../load.js";
import { isLost, SimulatedDevice, type SimulationOptions } from "./device.js";

export interface LinePrinterOptions extends SimulationOptions {
  /** A CurrentRanger's. Before 1.1.4, it logs half the current. */
  firmware?: string;
  /** The sketch prints a negative register of 20 bits as unsigned. */
  unsigned?: boolean;
}

const RATE_HZ = 500;
/** An INA228's step on a shunt of 0.1 Ω. */
const INA_STEP_A = 3.125e-6;

abstract class LinePrinter extends SimulatedDevice {
  private sample = 0;

  constructor(
    private readonly load: Load,
    protected readonly options: LinePrinterOptions,
  ) {
    super();
  }

  protected abstract line(amperes: number, time_s: number, digital: number): string;

  protected produce(): Uint8Array | undefined {
    const { amperes, digital } = this.load.next(this.options.samplesPerRead ?? 50, 1 / RATE_HZ);
    const lines = Array.from(amperes, (current, index) => {
      const sample = this.sample++;
      return isLost(this.options, sample) ? "" : `${this.line(current, sample / RATE_HZ, at(digital, index))}\r\n`;
    });
    return Buffer.from(lines.join(""));
  }
}

class SimulatedSketch extends LinePrinter {
  protected receive(): void {}

  protected line(amperes: number, time_s: number, digital: number): string {
    // The clock starts a second before it wraps.
    const microseconds = Math.round(2 ** 32 + (time_s - 1) * 1e6) % 2 ** 32;
    const steps = Math.round(amperes / INA_STEP_A);
    const milliamperes = 1000 * INA_STEP_A * (this.options.unsigned ? steps & 0xfffff : steps);
    const fields = `${microseconds},${milliamperes.toFixed(4)},3.300,${digital & 1}`;
    return `${fields}*${checksum(fields).toString(16).toUpperCase()}`;
  }
}

/** A board that prints `time=us, current=mA, voltage=V, marker=digital` and a checksum, 500 times a second. */
export function simulatedSketch(load: Load, options: LinePrinterOptions = {}): Link {
  return new SimulatedSketch(load, options);
}

const RANGER_FORMATS = ["EXPONENT", "NANOS", "MICROS", "MILLIS", "ADC"];
const RANGER_STEP = 3300 / 4096;

class SimulatedCurrentRanger extends LinePrinter {
  private logging = false;
  private format = 0;
  private readonly firmware = this.options.firmware ?? "1.1.6";

  protected receive(bytes: Uint8Array): void {
    for (const key of Buffer.from(bytes).toString("latin1")) {
      if (key === "u") {
        this.logging = !this.logging;
        this.reply(`USB_LOGGING_${this.logging ? "ENABLED" : "DISABLED"}\r\n`);
      } else if (key === "?") {
        this.reply(`\r\nCurrentRanger R3\r\nFirmware version: ${this.firmware}\r\n1 = range to MilliAmps\r\n`);
      } else if (key === "f") {
        this.format = (this.format + 1) % RANGER_FORMATS.length;
        this.reply(`LOGGING_FORMAT_${at(RANGER_FORMATS, this.format)}\r\n`);
      }
    }
  }

  protected override produce(): Uint8Array | undefined {
    return this.logging ? super.produce() : undefined;
  }

  protected line(current: number): string {
    const amperes = this.firmware < "1.1.4" ? current / 2 : current;
    const digits = [9, 6].find((power) => amperes * 10 ** power < 3000) ?? 3;
    const counts = Math.min(4095, Math.round((amperes * 10 ** digits) / RANGER_STEP));
    if (this.format === 0) return `${(counts * RANGER_STEP).toFixed(2)}e-${digits}`;
    if (at(RANGER_FORMATS, this.format) === "ADC") return String(counts);
    return (counts * RANGER_STEP * 10 ** (12 - 3 * this.format - digits)).toFixed(2);
  }
}

/** A CurrentRanger that prints 500 readings a second once `u` has switched its logging on. */
export function simulatedCurrentRanger(load: Load, options: LinePrinterOptions = {}): Link {
  return new SimulatedCurrentRanger(load, options);
}
