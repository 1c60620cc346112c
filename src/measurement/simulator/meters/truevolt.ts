import type { Link } from "../../../../drivers/link.js";
import type { Load } from "../load.js";
import { SimulatedClock } from "./clock.js";
import { SimulatedShell, type SimulationOptions } from "./device.js";

export interface TruevoltOptions extends Pick<SimulationOptions, "samplesPerRead"> {
  /** Default: 34465A. */
  model?: string;
  /** The memory overflows once this many readings have been fetched. */
  overflowAfter?: number;
}

const RANGES_A = [1e-4, 1e-3, 0.01, 0.1, 1, 3, 10];
const OVERLOAD = 9.9e37;
/** Made up: what each reading takes besides its integration. */
const OVERHEAD_S = 20e-6;
const SETTING = /^(CURR:DC:(NPLC|ZERO:AUTO)|TRIG:(SOUR|COUN|DEL)|SAMP:COUN|SYST:LOC)$/;
const TIMER_SETTING = /^(SAMP:(SOUR|TIM)|CURR:DC:APER)$/;

const reading = (value: number): string =>
  `${value < 0 ? "" : "+"}${value.toExponential(8).replace(/e(.)(\d)$/, "e$10$2")}`.toUpperCase();

class SimulatedTruevolt extends SimulatedShell {
  readonly clock = new SimulatedClock();
  private readonly settings = new Map<string, string>();
  private errors: string[] = [];
  private range_A = 10;
  private state: "idle" | "armed" | "running" = "idle";
  private fetched = 0;

  constructor(
    private readonly load: Load,
    private readonly options: TruevoltOptions,
  ) {
    super();
  }

  private get minInterval_s(): number {
    const aperture_s = this.settings.get("CURR:DC:APER") ?? Number(this.settings.get("CURR:DC:NPLC") ?? 10) / 50;
    return Number(aperture_s) + OVERHEAD_S;
  }

  protected produce(): undefined {}

  protected execute(line: string): void {
    const [header = "", value = ""] = line.split(" ");
    const hasTimer = !/3446[01]A/.test(this.options.model ?? "");
    if (header.endsWith("?")) this.answer(header, value);
    else if (header === "SAMP:TIM" && Number(value) < this.minInterval_s) this.errors.push('-221,"Settings conflict"');
    else if (SETTING.test(header) || (hasTimer && TIMER_SETTING.test(header))) this.settings.set(header, value);
    else if (header === "CONF:CURR:DC") this.configure(Number(value));
    else if (header === "*CLS") this.errors = [];
    else if (header === "ABOR") this.state = "idle";
    else if (header === "INIT") this.state = "armed";
    else if (header === "*TRG") this.state = this.state === "idle" ? "idle" : "running";
    else this.errors.push('-113,"Undefined header"');
  }

  private configure(amperes: number): void {
    const range_A = RANGES_A.find((range) => range >= amperes);
    if (range_A === undefined) this.errors.push('-222,"Data out of range"');
    this.range_A = range_A ?? this.range_A;
    this.settings.clear();
  }

  private answer(header: string, value: string): void {
    const { model = "34465A", overflowAfter = Number.POSITIVE_INFINITY } = this.options;
    if (header === "*IDN?") this.reply(`Keysight Technologies,${model},MY57500001,A.03.01\n`);
    else if (header === "SYST:ERR?") this.reply(`${this.errors.shift() ?? '+0,"No error"'}\n`);
    else if (header === "STAT:QUES:COND?") this.reply(`+${this.fetched >= overflowAfter ? 1 << 14 : 0}\n`);
    else if (header === "CURR:DC:RANG?") this.reply(`${reading(this.range_A)}\n`);
    else if (value === "MIN") this.reply(`${reading(this.minInterval_s)}\n`);
    else if (header === "R?") this.reply(this.block(Math.min(Number(value), this.options.samplesPerRead ?? 200)));
    else this.reply(`${reading(Number(this.settings.get(header.slice(0, -1))))}\n`);
  }

  private block(wanted: number): string {
    const count = this.state === "running" ? wanted : 0;
    const period_s =
      this.settings.get("SAMP:SOUR") === "TIM" ? Number(this.settings.get("SAMP:TIM")) : this.minInterval_s;
    const text = Array.from(this.load.next(count, period_s).amperes, (amperes) =>
      reading(Math.abs(amperes) > 1.2 * this.range_A ? OVERLOAD : amperes),
    ).join(",");
    this.fetched += count;
    this.clock.time_s += count * period_s;
    return `#${String(text.length).length}${text.length}${text}\n`;
  }
}

/** A Keysight Truevolt in series with `load`. Each fetch advances the load. */
export function simulatedTruevolt(load: Load, options: TruevoltOptions = {}): Link {
  return new SimulatedTruevolt(load, options);
}
