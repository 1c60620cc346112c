import type { Link } from "../../../../drivers/link.js";
import { FRAME_START, SAMPLES_PER_BLOCK, TAG } from "../../../../drivers/powershield/protocol.js";
import type { Load } from "../load.js";
import { isLost, SimulatedShell, type SimulationOptions } from "./device.js";

export interface PowerShieldOptions extends SimulationOptions {
  /** Before 1.0.6, `pwr` is refused. */
  firmware?: string;
  /** The delay before the first sample that another program left, such as `30`. */
  trigdelay?: string;
}

const TRIP_A = 0.059;
const PROMPT = "PowerShield > ";
/** Each setting with the arguments that it takes. */
const SETTINGS = new Map([
  ["volt", /^(1[89]\d\d|2\d{3}|3[0-2]\d\d|3300)m$/],
  ["freq", /^([125]0?|100)k$/],
  ["acqtime", /^inf$/],
  ["acqmode", /^dyn$/],
  ["funcmode", /^(optim|high)$/],
  ["output", /^current$/],
  ["format", /^(ascii_dec|bin_hexa)$/],
  ["trigsrc", /^sw$/],
  ["trigdelay", /^\d+m?$/],
  ["pwr", /^(on|off)$/],
  ["pwrend", /^(on|off)$/],
]);

interface Encoding {
  sample(amperes: number): Iterable<number>;
  timestamp(time_ms: number): Iterable<number>;
  overcurrent: Iterable<number>;
  end: Iterable<number>;
}

const text = (content: string): Buffer => Buffer.from(content, "latin1");
const frame = (tag: number, ...payload: number[]): number[] => [FRAME_START, tag, ...payload, 0xff, 0xff];

export const BINARY: Encoding = {
  sample(amperes: number): number[] {
    let exponent = 14;
    while (exponent > 0 && Math.round(amperes * 16 ** exponent) > 0xfff) exponent--;
    const mantissa = Math.round(amperes * 16 ** exponent);
    return [(exponent << 4) | (mantissa >> 8), mantissa & 0xff];
  },
  timestamp: (time_ms) => frame(TAG.timestamp, ...[24, 16, 8, 0].map((shift) => (time_ms >>> shift) & 0xff), 0),
  overcurrent: frame(TAG.overcurrent),
  end: frame(TAG.end),
};

const ASCII: Encoding = {
  sample(amperes: number): Buffer {
    const [mantissa = "", exponent] = amperes.toExponential(3).split("e");
    return text(`${mantissa.replace(".", "")}-${String(3 - Number(exponent)).padStart(2, "0")}\r\n`);
  },
  timestamp(time_ms: number): Buffer {
    const digits = String(time_ms % 1e6).padStart(6, "0");
    return text(`\r\nTimeStamp: ${digits.slice(0, 3)}s ${digits.slice(3)}ms, buff 00%\r\n\0`);
  },
  overcurrent: text("\r\nerror: overcurrent\r\n"),
  end: text("\r\nend\r\n"),
};

class SimulatedPowerShield extends SimulatedShell {
  private readonly settings = new Map([
    ["volt", "3000m"],
    ["freq", "1k"],
    ["format", "ascii_dec"],
    ["pwrend", "off"],
  ]);
  private control: "refusing" | "free" | "taken" = "refusing";
  private sample?: number;

  constructor(
    private readonly load: Load,
    private readonly options: PowerShieldOptions,
  ) {
    super();
    this.settings.set("trigdelay", options.trigdelay ?? "1m");
  }

  private get encoding(): Encoding {
    return this.settings.get("format") === "bin_hexa" ? BINARY : ASCII;
  }

  protected execute(line: string): void {
    const [verb = "", argument = ""] = line.split(" ");
    if (verb === "htc") this.control = this.control === "refusing" ? "free" : "taken";
    const isKnown = SETTINGS.get(verb)?.test(argument) ?? /^(htc|hrc|version|status|start|stop)$/.test(line);
    const isTooOld = verb === "pwr" && (this.options.firmware ?? "1.0.6") < "1.0.6";
    if (this.control !== "taken" || !isKnown || isTooOld) {
      this.reply(`${PROMPT}error ${line}\r\nError detail: ${isKnown ? "not in host control" : "unknown command"}\r\n`);
      return;
    }
    this.reply(`${PROMPT}ack ${verb === "version" ? `version: ${this.options.firmware ?? "1.0.6"}` : line}\r\n\0`);
    if (SETTINGS.has(verb)) this.settings.set(verb, argument);
    if (verb === "pwr") this.power(argument === "on");
    else if (verb === "start") this.sample = 0;
    else if (verb === "stop" && this.sample !== undefined) this.endRun();
    else if (verb === "hrc") this.control = "free";
  }

  protected produce(): Uint8Array | undefined {
    const isDelayed = /^[1-9]\d*$/.test(this.settings.get("trigdelay") ?? "");
    if (this.sample === undefined || isDelayed) return undefined;
    const rate_Hz = 1000 * Number.parseInt(this.settings.get("freq") ?? "", 10);
    const { encoding } = this;
    const bytes: number[] = [];
    for (const amperes of this.load.next(this.options.samplesPerRead ?? 700, 1 / rate_Hz).amperes) {
      const sample = this.sample++;
      if (amperes > TRIP_A) {
        this.power(false);
        this.endRun();
        return Uint8Array.from([...bytes, ...encoding.overcurrent]);
      }
      if (isLost(this.options, sample)) continue;
      if (sample % SAMPLES_PER_BLOCK === 0) bytes.push(...encoding.timestamp((1000 * sample) / rate_Hz));
      bytes.push(...encoding.sample(this.settings.get("pwr") === "on" ? Math.max(0, amperes) : 0));
    }
    return Uint8Array.from(bytes);
  }

  private endRun(): void {
    this.sample = undefined;
    this.reply(Uint8Array.from(this.encoding.end));
    this.reply(`\r\nsummary beg\r\n0001-09\r\n9999-06\r\nsummary end\r\n${PROMPT}Acquisition completed\r\n`);
    if (this.settings.get("pwrend") === "off") this.power(false);
  }

  private power(on: boolean): void {
    this.settings.set("pwr", on ? "on" : "off");
    this.load.supply?.(on ? Number.parseInt(this.settings.get("volt") ?? "", 10) / 1000 : 0);
  }
}

/** A PowerShield with its known habits: it refuses the first `htc`, sends NUL bytes, and trips at 59 mA. */
export function simulatedPowerShield(load: Load, options: PowerShieldOptions = {}): Link {
  return new SimulatedPowerShield(load, options);
}
