import type { Link } from "../../../../drivers/link.js";
import { MIN_PERIOD_S } from "../../../../drivers/n6705/protocol.js";
import type { Load } from "../load.js";
import { SimulatedShell, type SimulationOptions } from "./device.js";

export interface N6705Options extends Pick<SimulationOptions, "samplesPerRead"> {
  /** Its module's highest voltage. Default: 20. */
  maxVolts?: number;
  /** Settings that an earlier user left, by their header, such as `OUTP:COUP:CHAN` or `FUNC`. */
  left?: Record<string, string>;
  /** The over-current protection trips above this. */
  trip_A?: number;
  /** No line feed follows a block. */
  omitsTerminator?: boolean;
  /** The load on channel 2, which an earlier user set to 12 V. */
  neighbour?: Load;
}

const PERIOD_STEP_S = 20.48e-6;
const RANGES_A = [1e-5, 1e-3, 0.1, 3];
const OVER_RANGE = 9.91e37;
const SWITCHES =
  /^(FORM|FORM:BORD|FUNC|VOLT:MODE|VOLT:PROT:REM|CURR:LIM|TRIG:ELOG:SOUR|SENS:ELOG:FUNC:(CURR|VOLT)(:MINM)?|SENS:ELOG:CURR:RANG:AUTO)$/;

class SimulatedN6705 extends SimulatedShell {
  // As another program might have left it.
  private readonly switches = new Map([
    ["FORM:BORD", "SWAP"],
    ["SENS:ELOG:FUNC:VOLT", "ON"],
  ]);
  private errors: string[] = [];
  private volts = 0;
  private on = false;
  private status = 0;
  private isLimited = false;
  private period_s = 0.1;
  private range_A = 3;
  private logger: "idle" | "armed" | "running" = "idle";

  constructor(
    private readonly load: Load,
    private readonly options: N6705Options,
  ) {
    super();
    for (const [header, value] of Object.entries(options.left ?? {})) this.switches.set(header, value);
  }

  protected produce(): undefined {}

  protected execute(line: string): void {
    const [, header = "", value = "", channel = "1"] = /^(\S+) ?([^,(]*),?(?:\(@(\d)\))?$/.exec(line) ?? [];
    if (channel !== "1") this.errors.push('+100,"Too many channels"');
    else if (header.endsWith("?")) this.answer(header, Number(value));
    else if (SWITCHES.test(header)) this.switches.set(header, value);
    else this.act(header, value);
  }

  private act(header: string, value: string): void {
    const number = Number(value);
    if (header === "*CLS") this.errors = [];
    else if (header === "VOLT" && number > (this.options.maxVolts ?? 20)) this.errors.push('-222,"Data out of range"');
    else if (header === "VOLT") this.volts = number;
    else if (header === "OUTP") this.switchOutput(value === "ON");
    else if (header === "OUTP:PROT:CLE") this.status = 0;
    else if (header === "VOLT:PROT") this.errors.push('+310,"The command is not supported by this model"');
    else if (header === "SENS:ELOG:CURR:RANG") this.range_A = RANGES_A.find((range) => range >= number) ?? 3;
    else if (header === "SENS:ELOG:PER") {
      this.period_s = Math.max(MIN_PERIOD_S, PERIOD_STEP_S * Math.round(number / PERIOD_STEP_S));
    } else if (header === "INIT:ELOG") this.logger = "armed";
    else if (header === "TRIG:ELOG") this.logger = this.logger === "idle" ? "idle" : "running";
    else if (header === "ABOR:ELOG") this.logger = "idle";
    else this.errors.push('-113,"Undefined header"');
  }

  /** In current priority, the voltage rises to the module's limit. */
  private switchOutput(on: boolean): void {
    const { switches } = this;
    const volts = switches.get("FUNC") === "CURR" ? 20 : this.volts;
    if (on && volts > Number(switches.get("VOLT:PROT:REM") ?? 22)) this.status |= 1;
    if (on !== this.on) this.load.supply?.(on && this.status === 0 ? volts : 0);
    this.on = on;
    if (switches.get("OUTP:COUP") === "1") this.options.neighbour?.supply?.(on ? 12 : 0);
  }

  /** A query that is rejected gets no answer. */
  private answer(header: string, count: number): void {
    if (header === "*IDN?") this.reply("Keysight Technologies,N6705C,SIMULATED,E.02.09\n");
    else if (header === "SYST:ERR?") this.reply(`${this.errors.shift() ?? '+0,"No error"'}\n`);
    else if (header.startsWith("OUTP:COUP")) this.reply(`${this.switches.get(header.slice(0, -1)) ?? "0"}\n`);
    else if (header === "STAT:QUES:COND?") this.reply(`+${this.status | (this.isLimited ? 128 : 0)}\n`);
    else if (header === "OUTP?") this.reply(`${Number(this.on)}\n`);
    else if (header === "SENS:ELOG:PER?") this.reply(`+${this.period_s.toExponential(6).toUpperCase()}\n`);
    else if (header === "SENS:ELOG:CURR:RANG?") this.reply(`+${this.range_A.toExponential(6).toUpperCase()}\n`);
    else if (header !== "FETC:ELOG?") this.errors.push('-113,"Undefined header"');
    else if (this.logger === "idle") this.errors.push('+303,"There is not a valid acquisition to fetch from"');
    else this.reply(this.block(this.logger === "running" ? Math.min(count, this.options.samplesPerRead ?? 500) : 0));
  }

  private block(count: number): Buffer {
    const withVolts = this.switches.get("SENS:ELOG:FUNC:VOLT") === "ON";
    const values = Array.from(this.load.next(count, this.period_s).amperes).flatMap((amperes) => {
      if (amperes > (this.options.trip_A ?? Number.POSITIVE_INFINITY)) this.status |= 2;
      const limit_A = Number(this.switches.get("CURR:LIM") ?? 3);
      this.isLimited = amperes > limit_A;
      const flowing = this.on && this.status === 0 ? Math.min(amperes, limit_A) : 0;
      const current = Math.abs(flowing) > this.range_A ? OVER_RANGE : flowing;
      return withVolts ? [current, this.volts] : [current];
    });
    if (this.switches.get("FORM") !== "REAL") return Buffer.from(`${values.join(",")}\n`);
    const payload = new DataView(new ArrayBuffer(4 * values.length));
    const swapped = this.switches.get("FORM:BORD") === "SWAP";
    for (const [index, value] of values.entries()) payload.setFloat32(4 * index, value, swapped);
    const size = String(payload.byteLength);
    const end = Buffer.from(this.options.omitsTerminator ? "" : "\n");
    return Buffer.concat([Buffer.from(`#${size.length}${size}`), new Uint8Array(payload.buffer), end]);
  }
}

/** An N6705 with an N6781A in slot 1, as it speaks on a TCP socket. Each fetch advances the load. */
export function simulatedN6705(load: Load, options: N6705Options = {}): Link {
  return new SimulatedN6705(load, options);
}
