import { WattomataError } from "../src/core/errors.js";
import type { TraceChunk, TraceHeader } from "../src/measurement/trace/types.js";
import { METERS } from "./capabilities.js";
import { checkSettings } from "./check-settings.js";
import type { Driver, DriverContext } from "./driver.js";
import type { Connection } from "./link.js";
import type { Meter } from "./meter.js";
import { withStreamWarnings } from "./stream-warnings.js";

export interface Connected {
  connection: Connection;
  driver: Driver;
}

/** The part of `Meter` that all built-in meters share: the order of calls, and closing at any moment. */
export class DrivenMeter implements Meter {
  private opening?: Promise<TraceHeader>;
  private closing?: Promise<void>;
  private connected?: Connected;
  private running?: { samples: AsyncGenerator<TraceChunk, void>; halt: AbortController };

  constructor(
    private readonly context: DriverContext,
    private readonly connect: () => Promise<Connected>,
  ) {}

  open(): Promise<TraceHeader> {
    if (this.closing) return Promise.reject(new WattomataError("the meter has been closed"));
    this.opening ??= this.prepare();
    return this.opening;
  }

  async *stream(stop: AbortSignal): AsyncGenerator<TraceChunk> {
    await this.opening;
    if (!this.connected) throw new WattomataError("the meter is not open");
    if (this.running) throw new WattomataError("the meter is streaming already");
    if (stop.aborted) return;
    const halt = new AbortController();
    const forward = (): void => halt.abort();
    stop.addEventListener("abort", forward);
    const { driver } = this.connected;
    this.running = { samples: driver.samples(halt.signal), halt };
    try {
      yield* withStreamWarnings(this.running.samples, driver, this.context);
    } finally {
      stop.removeEventListener("abort", forward);
      this.running = undefined;
    }
  }

  close(): Promise<void> {
    this.closing ??= this.finish();
    return this.closing;
  }

  private async prepare(): Promise<TraceHeader> {
    checkSettings(this.context.settings);
    this.connected = await this.connect();
    const { connection, driver } = this.connected;
    const source = `${METERS[this.context.settings.type].title} on ${connection.name}`;
    try {
      return { source, ...(connection.simulated && { simulated: true }), ...(await driver.prepare()) };
    } catch (error) {
      await this.disconnect();
      throw error;
    }
  }

  private async finish(): Promise<void> {
    await this.opening?.catch(() => {});
    this.running?.halt.abort();
    await this.running?.samples.return().catch(() => {});
    await this.disconnect();
  }

  private async disconnect(): Promise<void> {
    const { connected } = this;
    this.connected = undefined;
    if (!connected) return;
    await connected.driver.release().catch(() => {
      if (!METERS[this.context.settings.type].supplies) return;
      this.context.observer.warn({
        code: "output-on",
        message: "the meter did not confirm that its output is off",
        nextStep: "If it is still connected, check that the load is unpowered before you touch the wiring.",
      });
    });
    await connected.connection.close();
  }
}
