import type { Link } from "../../../../drivers/link.js";
import type { Load } from "../load.js";
import { SimulatedShell, type SimulationOptions } from "./device.js";

export interface Dmm6500Options extends Pick<SimulationOptions, "samplesPerRead"> {
  /** With SCPI, it ignores all but the common commands. Default: TSP. */
  commandSet?: "TSP" | "SCPI";
}

const RANGES_A = [1e-4, 1e-3, 0.01, 0.1, 1, 3];
const OVERFLOW = 9.9e37;

class SimulatedDmm6500 extends SimulatedShell {
  private readonly attributes = new Map<string, string>();
  private readings: number[] = [];
  private running = false;

  constructor(
    private readonly load: Load,
    private readonly options: Dmm6500Options,
  ) {
    super();
  }

  protected produce(): undefined {}

  protected execute(line: string): void {
    if (line === "*IDN?") this.reply("KEITHLEY INSTRUMENTS,MODEL DMM6500,04400001,1.7.12b\n");
    if (line === "*IDN?" || this.options.commandSet === "SCPI") return;
    const [, name, value = ""] = /^(\S+) = (.+)$/.exec(line) ?? [];
    const [, called, argument = ""] = /^([\w.]+)\((.*)\)$/.exec(line) ?? [];
    if (name === "dmm.digitize.range") {
      this.attributes.set(name, String(RANGES_A.find((range) => range >= Number(value)) ?? 1));
    } else if (name) this.attributes.set(name, value);
    else if (called === "print") this.reply(`${this.evaluate(argument)}\n`);
    else if (called === "printbuffer") this.printBuffer(argument.split(",").map(Number));
    else if (called === "reset") this.attributes.clear();
    else if (called === "defbuffer1.clear") this.readings = [];
    else if (called === "trigger.model.initiate" || called === "trigger.model.abort")
      this.running = !called.endsWith("abort");
  }

  private evaluate(expression: string): string {
    if (!expression.startsWith("buffer.getstats"))
      return this.attributes.get(expression) ?? expression.replaceAll('"', "");
    const count = this.running ? (this.options.samplesPerRead ?? 600) : 0;
    const range_A = Number(this.attributes.get("dmm.digitize.range"));
    for (const amperes of this.load.next(count, 1 / Number(this.attributes.get("dmm.digitize.samplerate"))).amperes) {
      this.readings.push(Math.abs(amperes) > 1.2 * range_A ? OVERFLOW : amperes);
    }
    return String(this.readings.length);
  }

  private printBuffer([first = 1, last = 0]: number[]): void {
    const readings = this.readings.slice(first - 1, last);
    if (this.attributes.get("format.data") !== "format.REAL32") this.reply(`${readings.join(", ")}\n`);
    else
      this.reply(
        Buffer.concat([Buffer.from("#0"), Buffer.from(Float32Array.from(readings).buffer), Buffer.from("\n")]),
      );
  }
}

/** A Keithley DMM6500 in series with `load`. Each question for the count of readings advances the load. */
export function simulatedDmm6500(load: Load, options: Dmm6500Options = {}): Link {
  return new SimulatedDmm6500(load, options);
}
