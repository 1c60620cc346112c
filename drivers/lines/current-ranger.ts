import { WattomataError } from "../../src/core/errors.js";
import type { TraceHeader } from "../../src/measurement/trace/types.js";
import { Watchdog } from "../reading.js";
import { Replies } from "../replies.js";
import { LinesDriver } from "./driver.js";
import { type LineParser, parseRangerLine } from "./protocol.js";

const FORMATS = 5;
const FIRST_CORRECT_VERSION = "1.1.4";

/** Its keys toggle, and most others change its calibration or reboot it, so only `?`, `u` and `f` are ever sent. */
export class CurrentRangerDriver extends LinesDriver {
  private readonly replies = new Replies();
  private startedLogging = false;
  private version?: string;

  override async prepare(): Promise<Omit<TraceHeader, "source">> {
    // Its menu has the version, and has passed when the next key is answered.
    await this.link.write(Buffer.from("?"));
    // If an earlier program left logging on, the first press turns it off.
    this.startedLogging = (await this.press("u", "USB_LOGGING_", "ENABLED", 2)) === 1;
    this.checkVersion();
    const watchdog = new Watchdog(this.link, this.context, "readings");
    let reading: ReturnType<LineParser>;
    while (!reading) reading = parseRangerLine(await this.replies.line(watchdog));
    if (reading === "damaged") {
      await this.press("f", "LOGGING_FORMAT_", "EXPONENT", FORMATS);
      this.context.observer.note("The CurrentRanger now logs in its exponent format, and keeps that setting.");
    }
    return super.prepare();
  }

  override async release(): Promise<void> {
    if (this.startedLogging) await this.link.write(Buffer.from("u"));
  }

  protected override newParser(): LineParser {
    return parseRangerLine;
  }

  private checkVersion(): void {
    const { version } = this;
    if (version && version.localeCompare(FIRST_CORRECT_VERSION, "en", { numeric: true }) >= 0) return;
    this.context.observer.warn({
      code: "old-firmware",
      message: `the CurrentRanger's firmware is ${version ?? "of an unknown version"}; before ${FIRST_CORRECT_VERSION}, a unit without a display logs half the true current`,
      nextStep: 'Update its firmware, or check it with "wattomata doctor --resistor".',
    });
  }

  /** Presses `key` until its answer is the wanted one, and gives the number of presses. */
  private async press(key: string, prefix: string, wanted: string, maxPresses: number): Promise<number> {
    for (let presses = 1; presses <= maxPresses; presses++) {
      const watchdog = new Watchdog(this.link, this.context, `answer to "${key}"`);
      await this.link.write(Buffer.from(key));
      let line = "";
      while (!line.includes(prefix)) {
        line = await this.replies.line(watchdog);
        this.version ??= /firmware v\D{0,10}(\d+(\.\d+)+)/i.exec(line)?.[1];
      }
      if (line.endsWith(prefix + wanted)) return presses;
    }
    throw new WattomataError(`the CurrentRanger never answered ${prefix}${wanted}`, {
      place: { file: this.link.name },
      nextStep: "Update its firmware to 1.1.6 or later.",
    });
  }
}
