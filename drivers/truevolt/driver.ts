import { formatCount } from "../../src/core/units.js";
import { parseNumber } from "../../src/core/values.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import { type Fetched, fetchUntil } from "../fetching.js";
import { HostTiming, warnOfCoverage, warnOfHostTiming } from "../host-timing.js";
import { CLOCK_TOLERANCE, LagMonitor } from "../lag-monitor.js";
import type { Link } from "../link.js";
import { Scpi, withOverRange } from "../scpi.js";

const DEFAULT_RATE_HZ = { timed: 1000, untimed: 100 };
const MAX_SAMPLES = { timed: 1e9, untimed: 1e6 };
const MAX_FETCH = 5000;
/** With its comma. */
const READING_BYTES = 16;
const READING = /^[+-]\d\.\d{8}E[+-]\d\d$/;
const MEMORY_OVERFLOW = 1 << 14;
/** Integration times in mains cycles. */
const NPLC = [10, 1, 0.2, 0.02];
const MAINS_HZ = 50;
const TIMER_STEP_S = 1e-6;
const MIN_APERTURE_S = 20e-6;

/** The readings in the text of an `R?` block, or undefined if one is malformed. */
export function parseReadings(block: Uint8Array): Float64Array | undefined {
  const fields = block.length === 0 ? [] : Buffer.from(block).toString("latin1").trim().split(",");
  if (!fields.every((field) => READING.test(field))) return undefined;
  return Float64Array.from(fields, (field) => parseNumber(field) as number);
}

/** The 34465A and 34470A sample by a timer. The 34460A and 34461A have none, and read as fast as they can. */
export class TruevoltDriver implements Driver {
  private readonly scpi: Scpi;
  private kind?: "timed" | "untimed";
  private period_s = 0;
  private range_A = 0;

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
  ) {
    this.scpi = new Scpi(link, context);
  }

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { scpi } = this;
    const { settings } = this.context;
    const identity = await scpi.identify();
    const [, model] = /,\s*344(60|61|65|70)A/.exec(identity) ?? [];
    if (!model) throw scpi.fault(`"${identity}" is not a 34460A, 34461A, 34465A or 34470A`, "Check the address.");
    const kind = Number(model) >= 65 ? "timed" : "untimed";
    this.kind = kind;
    await scpi.send("ABOR");
    await scpi.send("*CLS");
    // This resets the trigger settings, so it comes first.
    await scpi.command(`CONF:CURR:DC ${settings.currentRange_A}`, "Choose a range from 100uA to 10A.");
    this.range_A = await scpi.number("CURR:DC:RANG?");
    const trigger = ["TRIG:SOUR BUS", "TRIG:COUN 1", "TRIG:DEL 0", `SAMP:COUN ${MAX_SAMPLES[kind]}`];
    for (const command of ["CURR:DC:ZERO:AUTO ONCE", ...trigger]) await scpi.command(command);
    this.period_s = 1 / (settings.rate_Hz ?? DEFAULT_RATE_HZ[kind]);
    await (kind === "timed" ? this.setTimer() : this.setIntegration());
    const rate_Hz = kind === "timed" ? 1 / this.period_s : undefined;
    return { quantity: "current", voltage_V: requiredVoltage(settings), rate_Hz, channels: [] };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { scpi, link, context, period_s, kind = "timed" } = this;
    const timing = kind === "untimed" ? new HostTiming(context) : undefined;
    await scpi.identify();
    try {
      await scpi.command("INIT");
      await scpi.send("*TRG");
      const lag = new LagMonitor(context, CLOCK_TOLERANCE, 2 * period_s);
      let count = 0;
      yield* fetchUntil(link, context, period_s, stop, async (): Promise<Fetched> => {
        if (count >= MAX_SAMPLES[kind]) {
          throw scpi.fault(`this model takes at most ${formatCount(count, "reading")} at a time`, "Lower the rate.");
        }
        const values = await this.fetch();
        const chunk = timing ? timing.chunkOf(values) : { start_s: count * period_s, period_s, values };
        count += values.length;
        const chunks = chunk?.values.length ? [withOverRange(chunk, this.range_A)] : [];
        return { chunks, hasMore: values.length === MAX_FETCH };
      });
      // A timing error in mid-run shows only here.
      const errors = await scpi.errors();
      if (errors.length > 0) {
        const message = `the multimeter reported: ${errors.join("; ")}`;
        context.observer.warn({ code: "meter-remark", message, nextStep: "Choose a lower rate, and record again." });
      }
      if (!timing && !link.simulated) lag.review(count * period_s);
    } finally {
      await scpi.send("ABOR").catch(() => {});
    }
  }

  async release(): Promise<void> {
    if (this.kind) await this.scpi.send("SYST:LOC");
  }

  /** Integrates for as much of each interval as the instrument allows. */
  private async setTimer(): Promise<void> {
    const { scpi, period_s } = this;
    const tooFast = "Choose a lower rate. Above 2 kHz the instrument needs its digitising option.";
    await scpi.command("SAMP:SOUR TIM");
    await scpi.command(`CURR:DC:APER ${period_s}`, tooFast);
    const overhead_s = (await scpi.number("SAMP:TIM? MIN")) - period_s;
    if (overhead_s > 0) {
      const aperture_s = Math.max(MIN_APERTURE_S, period_s - overhead_s - 2 * TIMER_STEP_S);
      await scpi.command(`CURR:DC:APER ${aperture_s.toFixed(6)}`, tooFast);
    }
    await scpi.command(`SAMP:TIM ${period_s}`, tooFast);
    this.period_s = await scpi.number("SAMP:TIM?");
    if (!(this.period_s > 0)) throw scpi.malformed("SAMP:TIM?");
    warnOfCoverage(this.context, (await scpi.number("CURR:DC:APER?")) / this.period_s, "Choose a lower rate.");
  }

  private async setIntegration(): Promise<void> {
    await this.scpi.command(`CURR:DC:NPLC ${NPLC.find((cycles) => cycles / MAINS_HZ <= this.period_s) ?? NPLC.at(-1)}`);
    warnOfHostTiming(this.context);
  }

  private async fetch(): Promise<Float64Array> {
    const { scpi } = this;
    if ((await scpi.number("STAT:QUES:COND?")) & MEMORY_OVERFLOW) {
      throw scpi.fault(
        "the computer fell behind, so the instrument may have overwritten records",
        "Keep the computer awake, and choose a lower rate or a faster connection.",
      );
    }
    const query = `R? ${MAX_FETCH}`;
    const values = parseReadings(await scpi.block(query, MAX_FETCH * READING_BYTES));
    if (!values) throw scpi.malformed(query);
    return values;
  }
}
