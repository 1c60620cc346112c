import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { METERS } from "../capabilities.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import { CLOCK_TOLERANCE, LagMonitor } from "../lag-monitor.js";
import type { Link } from "../link.js";
import { decodeStream, Watchdog } from "../reading.js";
import { type ShellDialect, StShell } from "../st-shell.js";
import { StlinkDecoder } from "./decoder.js";

const SETTLING_S = 1;

const DIALECT: ShellDialect = {
  title: "STLINK-V3PWR",
  lineEnd: "\r\n",
  closesReplies: true,
  nextStep: (command) =>
    command === "pwr on" ? "Check the load for a short." : "Update its firmware with ST's STLinkUpgrade.",
};

export class StlinkDriver implements Driver {
  private readonly shell: StShell;
  private readonly rate_Hz: number;
  private identified = false;
  private isOn = false;

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
  ) {
    this.shell = new StShell(link, context, DIALECT);
    this.rate_Hz = context.settings.rate_Hz ?? (METERS["stlink-v3pwr"].rate_Hz as number);
  }

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { shell, rate_Hz } = this;
    const millivolts = Math.round(1000 * requiredVoltage(this.context.settings));
    await shell.stop();
    await shell.command("powershield", "ack STLINK-V3PWR");
    this.identified = true;
    await shell.command("power_monitor");
    // Sources disagree on the commands that are only asked, so a refusal of one is no fault.
    await shell.ask("htc");
    await this.setOutput(false);
    await shell.command(`volt ${millivolts}m`);
    await this.context.sleep(SETTLING_S);
    if ((await shell.ask("format bin_hex")).refused) await shell.command("format bin_hexa");
    for (const command of ["output current", "acqtime inf", `freq ${rate_Hz}`, "trigsrc sw", "trigdelay 0m"]) {
      await shell.command(command);
    }
    await shell.ask("pwrend on");
    await this.setOutput(true);
    return { quantity: "current", voltage_V: millivolts / 1000, rate_Hz, channels: [] };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { shell, context } = this;
    const decoder = new StlinkDecoder(this.rate_Hz);
    try {
      // The end of a run may have switched the output off.
      await this.setOutput(this.isOn);
      await shell.command("start");
      const lag = new LagMonitor(context, CLOCK_TOLERANCE);
      for await (const chunk of decodeStream(
        new Watchdog(shell.stream, context, "samples"),
        decoder,
        () => stop.aborted,
      )) {
        lag.note(decoder.end_s);
        yield chunk;
      }
      if (!this.link.simulated) lag.review(decoder.end_s);
    } finally {
      await shell.stop().catch(() => {});
    }
  }

  async setOutput(on: boolean): Promise<void> {
    await this.shell.command(on ? "pwr on" : "pwr off");
    this.isOn = on;
  }

  async release(): Promise<void> {
    if (!this.identified) return;
    await this.setOutput(false);
    await this.shell.ask("hrc").catch(() => {});
  }
}
