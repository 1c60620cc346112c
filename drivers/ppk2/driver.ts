import { rangeSwitchWarning } from "../../src/measurement/trace/range-switches.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { METERS } from "../capabilities.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import { CLOCK_TOLERANCE, LagMonitor } from "../lag-monitor.js";
import type { Link } from "../link.js";
import { decodeStream, drain, Watchdog } from "../reading.js";
import { Ppk2Decoder } from "./decoder.js";
import { currentTable, type Metadata, MODE, OPCODE, parseMetadata, voltageCommand } from "./protocol.js";

const MAX_REPLY_CHARACTERS = 8192;

/** Stops a stream that an earlier program left running, and reads the calibration. It changes no setting. */
export async function readMetadata(link: Link, context: DriverContext): Promise<Metadata> {
  await link.write(Uint8Array.of(OPCODE.stop));
  await drain(link, context);
  await link.write(Uint8Array.of(OPCODE.metadata));
  const watchdog = new Watchdog(link, context, "PPK2 calibration data");
  let text = "";
  for (;;) {
    text = text.slice(-MAX_REPLY_CHARACTERS) + Buffer.from((await watchdog.read()) ?? []).toString("latin1");
    const metadata = parseMetadata(text);
    if (!metadata) continue;
    await drain(link, context);
    return metadata;
  }
}

export class Ppk2Driver implements Driver {
  readonly gapUncertainty =
    "the PPK2 tells a loss only modulo 0.64 ms, so a gap may be longer, and later times too early";
  readonly switchesWhileStreaming = true;
  private currents: Float64Array = new Float64Array(0);
  private identified = false;
  private simulated = false;
  private spikeFilter?: boolean;
  private hasWarnedOfSwitches = false;

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
  ) {}

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { settings, observer } = this.context;
    const voltage_V = Math.round(requiredVoltage(settings) * 1000) / 1000;
    const { ranges, uncalibrated, simulated, hasSpikes } = await readMetadata(this.link, this.context);
    this.identified = true;
    this.simulated = simulated;
    this.spikeFilter = hasSpikes || settings.spikeFilter ? Boolean(settings.spikeFilter) : undefined;
    this.currents = currentTable(ranges, voltage_V);
    if (uncalibrated.length > 0) {
      observer.warn({
        code: "default-calibration",
        message: `the PPK2 has no calibration for range ${uncalibrated.join(", ")}, so nominal values are used`,
        nextStep: "Check its readings against a known resistor.",
      });
    }
    // The meter remembers the last user's voltage, so the output stays off until ours is set.
    await this.send(OPCODE.output, 0);
    await this.send(OPCODE.mode, MODE[settings.mode ?? "source"]);
    await this.send(...voltageCommand(voltage_V));
    await this.send(OPCODE.output, 1);
    const { rate_Hz, channels } = METERS.ppk2;
    const { spikeFilter } = this;
    return {
      quantity: "current",
      voltage_V,
      rate_Hz,
      channels: [...channels],
      spikeFilter,
      ...(simulated && { simulated }),
    };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { link, context } = this;
    const decoder = new Ppk2Decoder(this.currents, this.spikeFilter);
    await this.send(OPCODE.start);
    const lag = new LagMonitor(context, CLOCK_TOLERANCE);
    try {
      for await (const chunk of decodeStream(new Watchdog(link, context, "samples"), decoder, () => stop.aborted)) {
        lag.note(decoder.end_s);
        yield chunk;
      }
      if (!this.simulated) lag.review(decoder.end_s);
    } finally {
      this.warnOfSwitches(decoder);
      await this.sendAndSettle(OPCODE.stop).catch(() => {});
    }
  }

  setOutput(on: boolean): Promise<void> {
    return this.send(OPCODE.output, Number(on));
  }

  async release(): Promise<void> {
    if (this.identified) await this.sendAndSettle(OPCODE.output, 0);
  }

  private warnOfSwitches({ bursts: { worst } }: Ppk2Decoder): void {
    if (!worst || this.hasWarnedOfSwitches) return;
    this.hasWarnedOfSwitches = true;
    this.context.observer.warn(rangeSwitchWarning([worst], Boolean(this.spikeFilter)));
  }

  private send(...bytes: number[]): Promise<void> {
    return this.link.write(Uint8Array.from(bytes));
  }

  /** Closing the port straight after a command can lose it, and unread samples would lead the next stream. */
  private async sendAndSettle(...bytes: number[]): Promise<void> {
    await this.send(...bytes);
    await drain(this.link, this.context);
  }
}
