import { extent } from "../../src/core/statistics.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import { CLOCK_TOLERANCE, LagMonitor } from "../lag-monitor.js";
import type { Link } from "../link.js";
import { Mutex } from "../mutex.js";
import { timeoutOf } from "../reading.js";
import { Scpi } from "../scpi.js";
import { N6705Output } from "./output.js";
import { BUFFER_S, channelList, decodeRecords, loggerCommands, MAX_RECORDS, RECORD_SIZE } from "./protocol.js";

const FETCH_EVERY_S = 0.05;

export class N6705Driver implements Driver {
  readonly switchesWhileStreaming = true;
  private readonly scpi: Scpi;
  private readonly output: N6705Output;
  private readonly mutex = new Mutex();
  private readonly channel: string;
  private period_s = 0;
  private range_A = 0;
  private identified = false;

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
  ) {
    this.scpi = new Scpi(link, context);
    this.output = new N6705Output(this.scpi, context);
    this.channel = channelList(context.settings);
  }

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { scpi, channel } = this;
    const { settings } = this.context;
    const voltage_V = requiredVoltage(settings);
    const identity = await scpi.identify();
    if (!/,\s*N67\d\d/.test(identity)) throw scpi.fault(`"${identity}" is not an N6705`, "Check the address.");
    await this.output.refuseCoupling();
    this.identified = true;
    await scpi.send(`ABOR:ELOG ${channel}`);
    await scpi.send("*CLS");
    for (const command of loggerCommands(settings)) {
      await scpi.command(
        command,
        "Check the slot and its module. Units with option 055 have no external data logging.",
      );
    }
    // The instrument rounds both, so ours are not the values that hold.
    this.period_s = await scpi.number(`SENS:ELOG:PER? ${channel}`);
    this.range_A = await scpi.number(`SENS:ELOG:CURR:RANG? ${channel}`);
    if (!(this.period_s > 0)) throw scpi.malformed("SENS:ELOG:PER?");
    await this.output.configure();
    await this.output.set(true);
    await this.output.check();
    return { quantity: "current", voltage_V, rate_Hz: 1 / this.period_s, channels: [] };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { scpi, channel } = this;
    try {
      await this.mutex.run(async () => {
        // A stream that failed may have left an answer behind.
        await scpi.identify();
        await scpi.command(`INIT:ELOG ${channel}`, "Stop the instrument's own data logger, or choose a lower rate.");
        await scpi.send(`TRIG:ELOG ${channel}`);
      });
      yield* this.fetchUntil(stop);
    } finally {
      await this.mutex.run(() => scpi.send(`ABOR:ELOG ${channel}`)).catch(() => {});
    }
  }

  setOutput(on: boolean): Promise<void> {
    return this.mutex.run(() => this.output.set(on));
  }

  async release(): Promise<void> {
    if (!this.identified) return;
    await this.scpi.send(`OUTP OFF,${this.channel}`);
    // An answer shows that the command before it has been taken.
    await this.scpi.identify();
  }

  private async *fetchUntil(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { context, period_s } = this;
    const lag = new LagMonitor(context, CLOCK_TOLERANCE, 2 * period_s);
    let emptied = { at_s: context.now(), records: 0 };
    let [records, emptyFetches] = [0, 0];
    for (let isOver = false; !isOver; ) {
      const [isStopping, asked_s] = [stop.aborted, context.now()];
      this.checkBacklog(asked_s - emptied.at_s - (records - emptied.records) * period_s);
      const chunk = await this.mutex.run(() => this.fetch(records));
      const count = chunk.values.length;
      records += count;
      emptyFetches = count > 0 ? 0 : emptyFetches + 1;
      if (count > 0) yield chunk;
      else if (emptyFetches * FETCH_EVERY_S > timeoutOf(context) + 2 * period_s)
        throw await this.mutex.run(() => this.noRecords());
      if (count === MAX_RECORDS) continue;
      emptied = { at_s: asked_s, records };
      isOver = isStopping;
      if (!isOver) await context.sleep(FETCH_EVERY_S);
    }
    if (!this.link.simulated) lag.review(records * period_s);
  }

  private async fetch(first: number): Promise<TraceChunk> {
    const query = `FETC:ELOG? ${MAX_RECORDS},${this.channel}`;
    const block = await this.scpi.block(query, MAX_RECORDS * RECORD_SIZE);
    if (block.length % RECORD_SIZE !== 0) throw this.scpi.malformed(query);
    // Records are given out only if the output was still on after them.
    await this.output.check();
    const chunk = decodeRecords(block, first, this.period_s, this.range_A);
    // With automatic ranging, the range that was read back is only the one in use at that moment.
    this.range_A = Math.max(this.range_A, extent(chunk.values)[1]);
    return chunk;
  }

  /** Nothing tells how many records an overrun took, so no later time could be trusted. */
  private checkBacklog(backlog_s: number): void {
    if (backlog_s < BUFFER_S || this.link.simulated) return;
    throw this.scpi.fault(
      `the computer fell more than ${BUFFER_S} s behind, so the instrument may have overwritten records`,
      "Keep the computer awake, and choose a lower rate or a faster connection.",
    );
  }

  private async noRecords(): Promise<Error> {
    const errors = (await this.scpi.errors()).join("; ");
    return this.scpi.fault(
      `the data logger gives no records${errors && `: ${errors}`}`,
      "Set a fixed current_range, since some units log nothing while they choose ranges themselves.",
    );
  }
}
