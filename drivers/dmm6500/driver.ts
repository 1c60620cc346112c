import { WattomataError } from "../../src/core/errors.js";
import { formatCount, formatQuantity } from "../../src/core/units.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { METERS } from "../capabilities.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import { type Fetched, fetchUntil } from "../fetching.js";
import type { Link } from "../link.js";
import { Scpi, withOverRange } from "../scpi.js";

/** How an overrun shows is not documented, so a run ends when the buffer is full. */
export const BUFFER_READINGS = 5_000_000;
/** As many as fit one Ethernet frame. */
const MAX_FETCH = 249;
const READING_BYTES = 4;
const USE_TSP = "Set its command set to TSP, under MENU, System, Settings.";

/** A Keithley DMM6500 or DMM7510, through its TSP commands. A statement gives no answer, so settings are read back. */
export class Dmm6500Driver implements Driver {
  private readonly tsp: Scpi;
  private rate_Hz: number;
  private range_A = 0;

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
  ) {
    this.tsp = new Scpi(link, context);
    this.rate_Hz = context.settings.rate_Hz ?? (METERS.dmm6500.rate_Hz as number);
  }

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { tsp } = this;
    const { settings } = this.context;
    const { currentRange_A = 0, duration_s = 0 } = settings;
    if (duration_s * this.rate_Hz > BUFFER_READINGS) throw this.bufferFull();
    const identity = await tsp.identify();
    if (!/DMM(6500|7510)/.test(identity))
      throw tsp.fault(`"${identity}" is not a DMM6500 or DMM7510`, "Check the address.");
    await tsp.text('print("ok")').catch((error: unknown) => {
      throw error instanceof WattomataError ? tsp.fault(error.reason, USE_TSP) : error;
    });
    await this.run(
      "trigger.model.abort()",
      "reset()",
      "dmm.digitize.func = dmm.FUNC_DIGITIZE_CURRENT",
      `dmm.digitize.range = ${currentRange_A}`,
      `dmm.digitize.samplerate = ${Math.round(this.rate_Hz)}`,
      "format.data = format.REAL32",
      "format.byteorder = format.LITTLEENDIAN",
      "defbuffer2.capacity = 10",
      `defbuffer1.capacity = ${BUFFER_READINGS}`,
      `trigger.model.setblock(1, trigger.BLOCK_DIGITIZE, defbuffer1, ${BUFFER_READINGS})`,
    );
    await this.expect("dmm.digitize.func", "current", (answer) => answer.endsWith("DIGITIZE_CURRENT"));
    const isRange = (answer: string): boolean => Number(answer) >= 0.999 * currentRange_A;
    this.range_A = Number(await this.expect("dmm.digitize.range", formatQuantity(currentRange_A, "A"), isRange));
    const isRate = (answer: string): boolean => Math.abs(Number(answer) / this.rate_Hz - 1) < 0.01;
    this.rate_Hz = Number(await this.expect("dmm.digitize.samplerate", formatQuantity(this.rate_Hz, "Hz"), isRate));
    await this.expect("defbuffer1.capacity", String(BUFFER_READINGS), (answer) => Number(answer) >= BUFFER_READINGS);
    return { quantity: "current", voltage_V: requiredVoltage(settings), rate_Hz: this.rate_Hz, channels: [] };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { tsp, rate_Hz } = this;
    await tsp.identify();
    try {
      await this.run("defbuffer1.clear()", "trigger.model.initiate()");
      let [fetched, taken] = [0, 0];
      yield* fetchUntil(this.link, this.context, 1 / rate_Hz, stop, async (): Promise<Fetched> => {
        if (fetched >= BUFFER_READINGS) throw this.bufferFull();
        const isCountFresh = fetched === taken;
        if (isCountFresh) taken = await tsp.number("print(buffer.getstats(defbuffer1).n)");
        if (!Number.isInteger(taken) || taken < fetched) throw tsp.malformed("buffer.getstats");
        const count = Math.min(MAX_FETCH, taken - fetched);
        const chunks = count > 0 ? [await this.fetch(fetched, count)] : [];
        fetched += count;
        return { chunks, hasMore: fetched < taken || !isCountFresh };
      });
    } finally {
      await this.run("trigger.model.abort()").catch(() => {});
    }
  }

  async release(): Promise<void> {}

  private async fetch(first: number, count: number): Promise<TraceChunk> {
    const query = `printbuffer(${first + 1}, ${first + count}, defbuffer1.readings)`;
    const block = Buffer.from(await this.tsp.blockOfSize(query, count * READING_BYTES));
    const values = Float64Array.from({ length: count }, (_, index) => block.readFloatLE(READING_BYTES * index));
    return withOverRange({ start_s: first / this.rate_Hz, period_s: 1 / this.rate_Hz, values }, this.range_A);
  }

  private async run(...statements: string[]): Promise<void> {
    for (const statement of statements) await this.tsp.send(statement);
  }

  private async expect(name: string, wanted: string, isRight: (answer: string) => boolean): Promise<string> {
    const answer = await this.tsp.text(`print(${name})`);
    if (isRight(answer)) return answer;
    throw this.tsp.fault(`the instrument refused ${wanted} for ${name}, and has ${answer}`, "Its event log says why.");
  }

  private bufferFull(): WattomataError {
    const length = formatQuantity(BUFFER_READINGS / this.rate_Hz, "s");
    return this.tsp.fault(
      `the instrument holds ${formatCount(BUFFER_READINGS, "reading")}, which last ${length} at this rate`,
      "Choose a lower rate or a shorter duration.",
    );
  }
}
