import { WattomataError } from "../src/core/errors.js";
import { mean } from "../src/core/statistics.js";
import { formatQuantity } from "../src/core/units.js";
import { chunkEnd } from "../src/measurement/trace/chunk.js";
import type { TraceChunk, TraceHeader } from "../src/measurement/trace/types.js";
import { METERS } from "./capabilities.js";
import { shiftChunk } from "./capture/pre-trigger.js";
import { checkSettings, protectionVoltage } from "./check-settings.js";
import type { Driver, DriverContext } from "./driver.js";
import type { Connection } from "./link.js";
import type { Meter, UartLine } from "./meter.js";
import { withStreamWarnings } from "./stream-warnings.js";
import { keepAwake } from "./transports/macos.js";

export interface Connected {
  connection: Connection;
  driver: Driver;
}

/** The part of `Meter` that all built-in meters share: the order of calls, and closing at any moment. */
export class DrivenMeter implements Meter {
  readonly setOutput?: (on: boolean) => Promise<void>;
  readonly takeUartLines?: () => UartLine[];
  private opening?: Promise<TraceHeader>;
  private closing?: Promise<void>;
  private connected?: Connected;
  private halt?: AbortController;
  private samples?: AsyncGenerator<TraceChunk, void>;
  /** Settles when all requests to switch the output have been served. */
  private switching: Promise<void> = Promise.resolve();
  private mustRestart = false;

  constructor(
    private readonly context: DriverContext,
    private readonly connect: () => Promise<Connected>,
  ) {
    const { supplies, hasSwitch, hasUart } = METERS[context.settings.type];
    if (supplies || hasSwitch) this.setOutput = (on) => this.queueSwitch(on);
    if (hasUart) this.takeUartLines = () => this.connected?.driver.takeUartLines?.() ?? [];
  }

  open(): Promise<TraceHeader> {
    if (this.closing) return Promise.reject(new WattomataError("the meter has been closed"));
    this.opening ??= this.prepare();
    return this.opening;
  }

  async *stream(stop: AbortSignal): AsyncGenerator<TraceChunk> {
    const driver = await this.openDriver();
    // A stream that began now would run beside the commands that switch the output off, and may undo them.
    if (this.closing) throw new WattomataError("the meter has been closed");
    if (this.halt) throw new WattomataError("the meter is streaming already");
    if (stop.aborted) return;
    const halt = new AbortController();
    const forward = (): void => halt.abort();
    stop.addEventListener("abort", forward);
    this.halt = halt;
    const allowSleep = keepAwake();
    try {
      yield* this.acrossRestarts(driver, halt.signal);
    } finally {
      allowSleep();
      stop.removeEventListener("abort", forward);
      this.halt = this.samples = undefined;
    }
  }

  close(): Promise<void> {
    this.closing ??= this.finish();
    return this.closing;
  }

  private async openDriver(): Promise<Driver> {
    await this.opening;
    if (!this.connected) throw new WattomataError("the meter is not open");
    return this.connected.driver;
  }

  /** A meter that must stop to switch its output goes on after a gap, whose length the computer's clock gives. */
  private async *acrossRestarts(driver: Driver, halt: AbortSignal): AsyncGenerator<TraceChunk> {
    const { context } = this;
    let last: { end_s: number; arrived_s: number } | undefined;
    do {
      for (let served: Promise<void> | undefined; served !== this.switching; await served) served = this.switching;
      if (halt.aborted) return;
      this.mustRestart = false;
      this.samples = driver.samples(halt);
      let offset_s = last ? undefined : 0;
      for await (const chunk of withStreamWarnings(this.samples, driver, context)) {
        const now_s = context.now();
        offset_s ??= last ? last.end_s + Math.max(0, now_s - last.arrived_s - chunkEnd(chunk)) : 0;
        last = { end_s: offset_s + chunkEnd(chunk), arrived_s: now_s };
        this.checkVoltage(chunk);
        yield shiftChunk(chunk, offset_s);
      }
    } while (this.mustRestart);
  }

  /** Over-voltage protection for meters that measure the voltage, and can switch it off. */
  private checkVoltage({ volts }: TraceChunk): void {
    const { settings } = this.context;
    const limit_V = protectionVoltage(settings);
    if (!volts || limit_V === undefined || !this.setOutput || !(mean(volts) > limit_V)) return;
    this.queueSwitch(false).catch(() => {});
    throw new WattomataError(
      `the output is at ${formatQuantity(mean(volts), "V")}, above the stated maximum of ${settings.maxVoltage_V} V, so it is switched off`,
      { nextStep: "Check that no other supply feeds the load, and the meter's sense leads and calibration." },
    );
  }

  private queueSwitch(on: boolean): Promise<void> {
    const switched = this.switching.then(async () => {
      const driver = await this.openDriver();
      if (on && this.closing) throw new WattomataError("the meter has been closed");
      if (!driver.switchesWhileStreaming) {
        this.mustRestart = true;
        await this.samples?.return();
      }
      await driver.setOutput?.(on);
    });
    this.switching = switched.catch(() => {});
    return switched;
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
    this.halt?.abort();
    await this.samples?.return().catch(() => {});
    await this.switching;
    await this.disconnect();
  }

  private async disconnect(): Promise<void> {
    const { connected } = this;
    this.connected = undefined;
    if (!connected) return;
    await connected.driver.release().catch(() => {
      if (!this.setOutput) return;
      this.context.observer.warn({
        code: "output-on",
        message: "the meter did not confirm that its output is off",
        nextStep: "If it is still connected, check that the load is unpowered before you touch the wiring.",
      });
    });
    await connected.connection.close();
  }
}
