import { setImmediate as nextTurn } from "node:timers/promises";
import type { Link, MeterProgram } from "../../../../drivers/link.js";
import { at } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import type { Load } from "../load.js";
import { isLost, type SimulationOptions } from "./device.js";

export interface EnergyTraceOptions extends Pick<SimulationOptions, "lose"> {
  /** The fork (default) prints integers and can run until signalled; the original does neither. */
  variant?: "fork" | "original";
  /** Without a probe, the program prints its remarks and exits. */
  probeMissing?: boolean;
}

const VOLTS = 3.3;
/** Five samples come in a USB packet, with a longer pause before the first. */
const STEPS_US = [410, 213, 213, 270, 213];
const ENERGY_STEP_NJ = 100;
const PIPE_BUFFER = 4096;

const scientific = (value: number): string => value.toExponential(6).replace(/e([+-])(\d)$/, "e$10$2");

class SimulatedRun implements Link {
  readonly name = "a simulated energytrace";
  private output = "#Initializing the interface: #MSP430_Initialize(portNumber=TIUSB) returns 0\n";
  private running = true;
  private row = 0;
  private time_us = 1320;
  /** The fork's counter is about to wrap. */
  private energy_nJ: number;

  constructor(
    private readonly load: Load,
    private readonly options: EnergyTraceOptions,
    private readonly seconds: number,
  ) {
    const isOriginal = options.variant === "original";
    this.energy_nJ = isOriginal ? 4700 : 2 ** 32 - 1e6;
    this.output += `#MSP430_OpenDevice() returns ${options.probeMissing ? -1 : 0}\n`;
    if (isOriginal && seconds === 0) this.output = "usage: energytrace <measurement duration in seconds>\n";
    this.running = !options.probeMissing && !(isOriginal && seconds === 0);
  }

  /** The program never flushes, so its output comes in blocks that end in mid-line. */
  async read(): Promise<Uint8Array> {
    await nextTurn();
    while (this.running && this.output.length < PIPE_BUFFER) this.printRow();
    const block = this.output.slice(0, PIPE_BUFFER);
    this.output = this.output.slice(PIPE_BUFFER);
    if (block === "") throw new WattomataError("the simulated energytrace has ended");
    return Buffer.from(block);
  }

  async write(): Promise<void> {}

  async close(): Promise<void> {
    // The original dies of the signal, and its buffer with it.
    if (this.running && this.options.variant === "original") this.output = "";
    this.running = false;
  }

  private printRow(): void {
    const step_us = at(STEPS_US, this.row % STEPS_US.length);
    const amperes = at(this.load.next(1, step_us / 1e6).amperes, 0);
    this.time_us += step_us;
    this.energy_nJ += amperes * VOLTS * step_us * 1000;
    this.running = this.seconds === 0 || this.time_us < this.seconds * 1e6;
    if (isLost(this.options, this.row++)) return;
    const counted = ENERGY_STEP_NJ * Math.floor(this.energy_nJ / ENERGY_STEP_NJ);
    // The current column is of no use, and 0 here so that nothing can come to rely on it.
    const fields =
      this.options.variant === "original"
        ? [this.time_us / 1e6, 0, VOLTS, counted / 1e9].map(scientific)
        : [this.time_us, 0, 1000 * VOLTS, counted % 2 ** 32];
    this.output += `${fields.join(" ")}\n`;
  }
}

/** The `energytrace` program with a probe that supplies `load`. */
export function simulatedEnergyTrace(load: Load, options: EnergyTraceOptions = {}): MeterProgram {
  return {
    name: "a simulated probe",
    simulated: true,
    async run([seconds = ""]: string[]): Promise<Link> {
      load.supply?.(VOLTS);
      return new SimulatedRun(load, options, Number.parseInt(seconds, 10) || 0);
    },
    close: async () => {},
  };
}
