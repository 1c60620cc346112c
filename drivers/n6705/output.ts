import { protectionVoltage, requiredVoltage } from "../check-settings.js";
import type { DriverContext } from "../driver.js";
import type { Scpi } from "../scpi.js";
import { channelList, LIMITED, TRIPS } from "./protocol.js";

/** What an earlier user may have left otherwise: current priority, a voltage list, reversed polarity, a resistance. */
const PLAIN_SUPPLY = ["FUNC VOLT", "VOLT:MODE FIX", "OUTP:REL:POL NORM", "VOLT:RES:STAT OFF"];

/** An output is also unregulated while it comes up, so one or two such checks mean nothing. */
const LIMITED_CHECKS = 3;

/** One channel of an N6705 as a supply. */
export class N6705Output {
  private readonly channel: string;
  private isOn = false;
  private limitedChecks = 0;

  constructor(
    private readonly scpi: Scpi,
    private readonly context: DriverContext,
  ) {
    this.channel = channelList(context.settings);
  }

  /** Coupled outputs switch together, each at its own voltage, and not even a reset undoes that. */
  async refuseCoupling(): Promise<void> {
    const { scpi } = this;
    const own = String(this.context.settings.channel ?? 1);
    const answer = await scpi.text("OUTP:COUP:CHAN?");
    const coupled = /all/i.test(answer) ? ["1", "2", "3", "4"] : [...(answer.match(/[1-4]/g) ?? [])];
    if (!coupled.includes(own) || coupled.length < 2) return;
    if ((await scpi.number("OUTP:COUP?").catch(() => 1)) === 0) return;
    throw scpi.fault(
      `output ${own} is coupled to output ${coupled.filter((other) => other !== own).join(" and ")}, which would be switched with it`,
      "Switch output coupling off on the instrument, or send it OUTP:COUP OFF.",
    );
  }

  /** Leaves the output off, and ready to supply the set voltage. */
  async configure(): Promise<void> {
    const { scpi, channel } = this;
    const { settings } = this.context;
    await this.set(false);
    for (const command of PLAIN_SUPPLY) {
      await scpi.commandIfSupported(`${command},${channel}`, "Set the module to work as a power supply.");
    }
    // The N678xA modules spell both limits differently from the others.
    if (settings.currentLimit_A) await this.either("CURR:LIM", "CURR", settings.currentLimit_A);
    await scpi.command(`VOLT ${requiredVoltage(settings)},${channel}`);
    const limit_V = protectionVoltage(settings);
    if (limit_V !== undefined) await this.either("VOLT:PROT", "VOLT:PROT:REM", limit_V);
    await scpi.commandIfSupported(`OUTP:PROT:CLE ${channel}`);
  }

  async set(on: boolean): Promise<void> {
    await this.scpi.command(`OUTP ${on ? "ON" : "OFF"},${this.channel}`);
    this.isOn = on;
  }

  /** Throws if the output has gone off, which would look like a sleeping load. */
  async check(): Promise<void> {
    const { scpi, channel } = this;
    if (!this.isOn) return;
    const status = await scpi.number(`STAT:QUES:COND? ${channel}`);
    const causes = TRIPS.filter(([bit]) => status & (1 << bit)).map(([, cause]) => cause);
    if (causes.length > 0) {
      throw scpi.fault(
        `the N6705 shut its output off because of ${causes.join(" and ")}`,
        "Check the load for a short, and current_limit, max_voltage and the instrument's protection settings.",
      );
    }
    if ((await scpi.number(`OUTP? ${channel}`)) === 0) {
      throw scpi.fault("the N6705's output was switched off", "Leave its front panel alone during a recording.");
    }
    if (!(status & LIMITED) || ++this.limitedChecks !== LIMITED_CHECKS) return;
    this.context.observer.warn({
      code: "meter-remark",
      message: "the N6705's output reached its current limit, so the load had less than the set voltage",
      nextStep: "Raise current_limit, and record again.",
    });
  }

  private async either(header: string, otherHeader: string, value: number): Promise<void> {
    const { scpi, channel } = this;
    if (await scpi.commandIfSupported(`${header} ${value},${channel}`)) return;
    await scpi.command(`${otherHeader} ${value},${channel}`);
  }
}
