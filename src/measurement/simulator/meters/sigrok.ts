import type { Link, MeterProgram } from "../../../../drivers/link.js";
import { WattomataError } from "../../../core/errors.js";
import type { Load } from "../load.js";
import { SimulatedClock } from "./clock.js";
import { SimulatedDevice, type SimulationOptions } from "./device.js";

export interface SigrokOptions extends Pick<SimulationOptions, "samplesPerRead"> {
  /** A polled multimeter has none. */
  hasRate?: boolean;
  /** What stands after a reading's prefix. Default: `A DC`. */
  unit?: string;
}

const RATE_HZ = 100;

class SimulatedRun extends SimulatedDevice {
  constructor(private readonly next: () => string | undefined) {
    super();
  }

  protected receive(): void {}

  protected produce(): Uint8Array {
    const text = this.next();
    if (text === undefined) throw new WattomataError('"sigrok-cli" ended with status 1');
    return Buffer.from(text);
  }
}

/** `sigrok-cli` with a device whose channel I1 reads `load`, and V1 its supply of 3.3 V. */
export function simulatedSigrok(load: Load, options: SigrokOptions = {}): MeterProgram {
  const { samplesPerRead = 50, hasRate = true, unit = "A DC" } = options;
  const clock = new SimulatedClock();
  const line = (amperes: number): string =>
    amperes < 1e-3 ? `I1: ${(1e6 * amperes).toFixed(2)} µ${unit}\n` : `I1: ${(1e3 * amperes).toFixed(5)} m${unit}\n`;
  const readings = (count: number): string => {
    clock.time_s += count / RATE_HZ;
    const currents = Array.from(load.next(count, 1 / RATE_HZ).amperes, line).join("");
    return `FRAME-BEGIN\n${currents}${"V1: 3.300 V DC\n".repeat(count)}FRAME-END\n`;
  };
  return {
    name: "a simulated sigrok-cli",
    simulated: true,
    clock,
    async run(args: string[]): Promise<Link> {
      if (args.includes("--continuous")) return new SimulatedRun(() => readings(samplesPerRead));
      const output = args.includes("--get=samplerate") ? (hasRate ? [`${RATE_HZ}\n`] : []) : [readings(2)];
      return new SimulatedRun(() => output.shift());
    },
    close: async () => {},
  };
}
