import { WattomataError } from "../../src/core/errors.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import type { Link } from "../link.js";
import { decodeStream, Watchdog } from "../reading.js";
import { type ShellDialect, StShell } from "../st-shell.js";
import { PowerShieldDecoder } from "./decoder.js";
import { FORMAT_NAMES, RATES_HZ, SAMPLES_PER_BLOCK } from "./protocol.js";

/** A change of voltage makes the meter calibrate itself. */
const CALIBRATION_S = 1.5;
const FIRST_VERSION_WITH_PWR = "1.0.2";
const UPDATE = "Update its firmware to 1.0.6 or later.";

const DIALECT: ShellDialect = {
  title: "PowerShield",
  lineEnd: "\n",
  closesReplies: false,
  nextStep: (command) => (command === "pwr off" ? UPDATE : "Press its reset button, and check the load for a short."),
};

export class PowerShieldDriver implements Driver {
  private readonly shell: StShell;
  private readonly format: "binary" | "ascii";
  private readonly rate_Hz: number;
  private inControl = false;

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
  ) {
    this.shell = new StShell(link, context, DIALECT);
    this.format = context.settings.format ?? "binary";
    this.rate_Hz = context.settings.rate_Hz ?? Math.max(...RATES_HZ[this.format]);
  }

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { settings } = this.context;
    const millivolts = Math.round(1000 * requiredVoltage(settings));
    await this.shell.stop();
    // The first request for control after opening is often refused.
    if ((await this.shell.ask("htc")).refused) await this.shell.command("htc");
    this.inControl = true;
    await this.checkVersion();
    // Asking for the status clears a latched error.
    await this.shell.ask("status");
    await this.shell.command("pwr off");
    await this.shell.command(`volt ${millivolts}m`);
    await this.context.sleep(CALIBRATION_S);
    for (const command of [
      "acqmode dyn",
      `funcmode ${settings.funcmode ?? "optim"}`,
      "output current",
      `format ${FORMAT_NAMES[this.format]}`,
      `freq ${this.rate_Hz / 1000}k`,
      "acqtime inf",
      "trigsrc sw",
      "trigdelay 0m",
      // An earlier program may have left this off, and the load would then be unpowered after the first stream.
      "pwrend on",
      "pwr on",
    ]) {
      await this.shell.command(command);
    }
    return { quantity: "current", voltage_V: millivolts / 1000, rate_Hz: this.rate_Hz, channels: [] };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { context } = this;
    const decoder = new PowerShieldDecoder(this.format, this.rate_Hz);
    const watchdog = new Watchdog(this.shell.stream, context, "samples", {
      extra_s: (2 * SAMPLES_PER_BLOCK) / this.rate_Hz,
    });
    // The block under way is finished first, since only a whole one can be checked.
    let lastBlock = Number.POSITIVE_INFINITY;
    const isOver = (): boolean => {
      if (stop.aborted) lastBlock = Math.min(lastBlock, decoder.blocks);
      return decoder.blocks > lastBlock;
    };
    try {
      await this.shell.command("start");
      yield* decodeStream(watchdog, decoder, isOver);
    } finally {
      await this.shell.stop().catch(() => {});
    }
  }

  async setOutput(on: boolean): Promise<void> {
    await this.shell.command(on ? "pwr on" : "pwr off");
  }

  async release(): Promise<void> {
    if (!this.inControl) return;
    try {
      await this.shell.command("pwr off");
    } catch (error) {
      // Without this its buttons stay locked. It may be gone, so no answer is awaited.
      await this.link.write(Buffer.from("hrc\n"));
      throw error;
    }
    await this.shell.command("hrc");
  }

  private async checkVersion(): Promise<void> {
    const [version] = /\d+\.\d+\.\d+/.exec(await this.shell.command("version")) ?? [];
    if (!version || version.localeCompare(FIRST_VERSION_WITH_PWR, "en", { numeric: true }) >= 0) return;
    throw new WattomataError(`the PowerShield's firmware ${version} cannot switch the load's power`, {
      place: { file: this.link.name },
      nextStep: UPDATE,
    });
  }
}
