import { WattomataError } from "../../src/core/errors.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import type { Link } from "../link.js";
import { decodeStream, drain, Watchdog } from "../reading.js";
import { Replies } from "../replies.js";
import { PowerShieldDecoder } from "./decoder.js";
import { FORMAT_NAMES, plainLine, RATES_HZ, SAMPLES_PER_BLOCK } from "./protocol.js";

/** A change of voltage makes the meter calibrate itself. */
const CALIBRATION_S = 1.5;
const FIRST_VERSION_WITH_PWR = "1.0.2";

export class PowerShieldDriver implements Driver {
  private readonly replies = new Replies();
  private readonly format: "binary" | "ascii";
  private readonly rate_Hz: number;
  private inControl = false;

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
  ) {
    this.format = context.settings.format ?? "binary";
    this.rate_Hz = context.settings.rate_Hz ?? Math.max(...RATES_HZ[this.format]);
  }

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { settings } = this.context;
    const millivolts = Math.round(1000 * requiredVoltage(settings));
    await this.stop();
    // The first request for control after opening is often refused.
    if ((await this.ask("htc")).refused) await this.command("htc");
    await this.checkVersion();
    this.inControl = true;
    // Asking for the status clears a latched error.
    await this.ask("status");
    await this.command("pwr off");
    await this.command(`volt ${millivolts}m`);
    await this.context.sleep(CALIBRATION_S);
    for (const command of [
      "acqmode dyn",
      `funcmode ${settings.funcmode ?? "optim"}`,
      "output current",
      `format ${FORMAT_NAMES[this.format]}`,
      `freq ${this.rate_Hz / 1000}k`,
      "acqtime inf",
      "trigsrc sw",
      // An earlier program may have left this off, and the load would then be unpowered after the first stream.
      "pwrend on",
      "pwr on",
    ]) {
      await this.command(command);
    }
    return { quantity: "current", voltage_V: millivolts / 1000, rate_Hz: this.rate_Hz, channels: [] };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { link, context } = this;
    const decoder = new PowerShieldDecoder(this.format, this.rate_Hz);
    const source = { name: link.name, read: this.continuing() };
    const watchdog = new Watchdog(source, context, "samples", { extra_s: (2 * SAMPLES_PER_BLOCK) / this.rate_Hz });
    // The block under way is finished first, since only a whole one can be checked.
    let lastBlock = Number.POSITIVE_INFINITY;
    const isOver = (): boolean => {
      if (stop.aborted) lastBlock = Math.min(lastBlock, decoder.blocks);
      return decoder.blocks > lastBlock;
    };
    try {
      await this.command("start");
      yield* decodeStream(watchdog, decoder, isOver);
    } finally {
      await this.stop().catch(() => {});
    }
  }

  async release(): Promise<void> {
    if (!this.inControl) return;
    await this.command("pwr off");
    await this.command("hrc");
  }

  /** Reads on from the bytes that came together with the last answer. */
  private continuing(): Link["read"] {
    return async (timeout_s) => {
      const rest = this.replies.rest();
      return rest.length > 0 ? rest : this.link.read(timeout_s);
    };
  }

  private async stop(): Promise<void> {
    await this.link.write(Buffer.from("stop\n"));
    await drain(this.link, this.context);
    this.replies.rest();
  }

  private async checkVersion(): Promise<void> {
    const [version] = /\d+\.\d+\.\d+/.exec(await this.command("version")) ?? [];
    if (!version || version.localeCompare(FIRST_VERSION_WITH_PWR, "en", { numeric: true }) >= 0) return;
    throw new WattomataError(`the PowerShield's firmware ${version} cannot switch the load's power`, {
      place: { file: this.link.name },
      nextStep: `Update it to ${FIRST_VERSION_WITH_PWR} or later.`,
    });
  }

  private async command(command: string): Promise<string> {
    const { refused, text } = await this.ask(command);
    if (!refused) return text;
    throw new WattomataError(`the PowerShield refused "${command}": ${text}`, {
      place: { file: this.link.name },
      nextStep: "Press its reset button, and check the load for a short.",
    });
  }

  /** Lines that are neither an acknowledgement of this command nor an error are skipped. */
  private async ask(command: string): Promise<{ refused: boolean; text: string }> {
    const watchdog = new Watchdog(this.link, this.context, `answer to "${command}"`);
    await this.link.write(Buffer.from(`${command}\n`));
    for (;;) {
      const line = plainLine(await this.replies.line(watchdog));
      if (line.startsWith(`ack ${command.split(" ")[0]}`)) return { refused: false, text: line };
      if (line.startsWith("err")) return { refused: true, text: `${line} ${await this.detail(watchdog)}`.trim() };
    }
  }

  private async detail(watchdog: Watchdog): Promise<string> {
    const pieces = [this.replies.rest()];
    for (let bytes = await watchdog.read(); bytes; bytes = await watchdog.read()) pieces.push(bytes);
    return /Error detail:[ -~]*/.exec(Buffer.concat(pieces).toString("latin1").replaceAll("\0", ""))?.[0] ?? "";
  }
}
