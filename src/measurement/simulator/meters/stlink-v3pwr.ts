import type { Link } from "../../../../drivers/link.js";
import type { Load } from "../load.js";
import { isLost, SimulatedShell, type SimulationOptions } from "./device.js";
import { BINARY } from "./powershield.js";

export interface StlinkOptions extends SimulationOptions {
  /** How this firmware spells the binary format. Default: `bin_hex`. */
  binaryFormat?: string;
}

const TRIP_A = 0.55;
const SETTING = /^(volt \d\d00m|freq [125]0*|acqtime inf|output current|trigsrc sw|trigdelay 0m|pwr o(n|ff))$/;
const ACTION = /^(powershield|power_monitor|htc|start|stop)$/;
/** A frame whose meaning is not known. */
const FRAME_FA = [0xf0, 0xfa, 0xff, 0xff];

class SimulatedStlink extends SimulatedShell {
  // As ST's script and MLPerf's runner leave it.
  private readonly settings = new Map([
    ["volt", "3600m"],
    ["trigsrc", "hw"],
    ["output", "energy"],
  ]);
  private prompt = "stlp > ";
  private sample?: number;

  constructor(
    private readonly load: Load,
    private readonly options: StlinkOptions,
  ) {
    super();
  }

  protected execute(line: string): void {
    const [verb = "", argument = ""] = line.split(" ");
    if (!SETTING.test(line) && !ACTION.test(line) && line !== `format ${this.options.binaryFormat ?? "bin_hex"}`) {
      this.reply(`err ${line}\r\n\r\n${this.prompt}`);
      return;
    }
    if (verb === "power_monitor") this.prompt = "";
    this.reply(`ack ${verb === "powershield" ? "STLINK-V3PWR 002A00335632" : line}\r\n\r\n${this.prompt}`);
    if (verb === "pwr") this.power(argument === "on");
    else if (verb === "start") this.sample = 0;
    else if (verb === "stop") this.endRun();
    else this.settings.set(verb, argument);
  }

  protected produce(): Uint8Array | undefined {
    const { settings, options } = this;
    if (this.sample === undefined || settings.get("trigsrc") !== "sw") return undefined;
    const period_s = 1 / Number(settings.get("freq"));
    const scale = settings.get("pwr") !== "on" ? 0 : settings.get("output") === "energy" ? 3.3 * period_s : 1;
    const bytes: number[] = [];
    for (const amperes of this.load.next(options.samplesPerRead ?? 700, period_s).amperes) {
      if (amperes > TRIP_A) {
        this.endRun();
        return Buffer.concat([Buffer.from(bytes), Buffer.from("\xf0\xf1overcurrent\r\n\xff\xff", "latin1")]);
      }
      if (!isLost(options, this.sample++)) bytes.push(...BINARY.sample(Math.max(0, scale * amperes)));
    }
    return Uint8Array.from([...bytes, ...FRAME_FA]);
  }

  /** The cautious reading: the end of a run switches the output off, until the next `pwr on`. */
  private endRun(): void {
    if (this.sample === undefined) return;
    this.sample = undefined;
    this.settings.set("pwr", "off");
    this.reply(Uint8Array.from(BINARY.end));
  }

  private power(on: boolean): void {
    this.settings.set("pwr", on ? "on" : "off");
    this.load.supply?.(on ? Number.parseInt(this.settings.get("volt") ?? "", 10) / 1000 : 0);
  }
}

/** An STLINK-V3PWR's shell port. It sends no timestamps, and refuses the commands that only the PowerShield has. */
export function simulatedStlink(load: Load, options: StlinkOptions = {}): Link {
  return new SimulatedStlink(load, options);
}
