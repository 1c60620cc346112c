import { formatQuantity } from "../../src/core/units.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { METERS } from "../capabilities.js";
import { SettingError } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import { CLOCK_TOLERANCE, LagMonitor } from "../lag-monitor.js";
import type { JoulescopePort } from "../link.js";
import { decodeStream, Watchdog } from "../reading.js";
import { JoulescopeDecoder } from "./decoder.js";
import { CURRENT, DEFAULT_LOGIC_V, type JoulescopeModel, modelOf, type TopicValue, VOLTAGE } from "./protocol.js";

/** Blocks come about 20 times a second, and each waits for those of the other streams. */
const BLOCK_DELAY_S = 0.1;

export class JoulescopeDriver implements Driver {
  readonly switchesWhileStreaming = true;
  private readonly model: JoulescopeModel;
  private readonly rate_Hz: number;
  private isOn = false;
  private range?: [amperes: number, code: number];

  constructor(
    private readonly port: JoulescopePort,
    private readonly context: DriverContext,
  ) {
    this.model = modelOf(port.model);
    this.rate_Hz = context.settings.rate_Hz ?? (METERS.joulescope.rate_Hz as number);
  }

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { model, rate_Hz } = this;
    const { currentRange_A, logicVoltage_V = DEFAULT_LOGIC_V } = this.context.settings;
    if (rate_Hz > model.maxRate_Hz) {
      const nextStep = `Choose up to ${formatQuantity(model.maxRate_Hz, "Hz")}.`;
      throw new SettingError("rate", `the ${model.title} cannot sample so fast`, nextStep);
    }
    if (currentRange_A !== undefined) {
      this.range = model.ranges.find(([amperes]) => amperes >= currentRange_A);
      if (!this.range)
        throw new SettingError("current_range", `the ${model.title} has no such range`, "Choose up to 10 A.");
    }
    await this.publish([...model.setup(logicVoltage_V), ["h/fs", rate_Hz]]);
    await this.setOutput(true);
    return { quantity: "current", rate_Hz, channels: METERS.joulescope.channels.slice(0, model.inputs.length) };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { port, context, model } = this;
    const streams = [CURRENT, VOLTAGE, ...model.inputs];
    const enable = (value: number): TopicValue[] => streams.map((stream) => [`${stream}/ctrl`, value]);
    const [range_A = Number.POSITIVE_INFINITY] = this.range ?? model.ranges.at(-1) ?? [];
    const decoder = new JoulescopeDecoder(model.inputs, this.rate_Hz, range_A);
    const read = (timeout_s: number): ReturnType<JoulescopePort["readBlocks"]> => {
      decoder.isCutOff = !this.isOn;
      return port.readBlocks(timeout_s);
    };
    const source = { name: port.name, read };
    try {
      await port.subscribe(streams);
      await this.publish(enable(1));
      // A JS110 loses USB frames without a jump of its counter.
      const lag = new LagMonitor(context, CLOCK_TOLERANCE, BLOCK_DELAY_S);
      for await (const chunk of decodeStream(new Watchdog(source, context, "samples"), decoder, () => stop.aborted)) {
        lag.note(decoder.end_s);
        yield chunk;
      }
      if (!port.simulated) lag.review(decoder.end_s);
    } finally {
      await port.subscribe([]).catch(() => {});
      await this.publish(enable(0)).catch(() => {});
    }
  }

  async setOutput(on: boolean): Promise<void> {
    await this.publish(on ? this.model.on(this.range?.[1]) : [this.model.off]);
    this.isOn = on;
  }

  release(): Promise<void> {
    return this.setOutput(false);
  }

  private async publish(values: readonly TopicValue[]): Promise<void> {
    for (const [topic, value] of values) await this.port.publish(topic, value);
  }
}
