import { WattomataError } from "../../src/core/errors.js";
import { formatCount, formatQuantity } from "../../src/core/units.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { WrapDetector } from "../../src/measurement/trace/unsigned-wrap.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import { LagMonitor, USUAL_LAG_S } from "../lag-monitor.js";
import { lineSplitter } from "../line-splitter.js";
import type { Link } from "../link.js";
import { decodeStream, Watchdog } from "../reading.js";
import { type Columns, parseColumns } from "./columns.js";
import { LinesDecoder } from "./decoder.js";
import { columnParser, type LineParser, type LineReading, labelParser } from "./protocol.js";
import { CountedTiming, StampedTiming } from "./timing.js";

/** Many boards restart when the port opens, and the libraries' examples pause up to 3 s between readings. */
const START_UP_S = 5;
const READINGS_TO_SEE = 3;
const RATE_MEASURING_S = 3;
const RATE_TOLERANCE = 0.02;
const SUSPICIOUS_ZEROS = 100;

/** A meter that prints readings by itself. Nothing is ever sent to it. */
export class LinesDriver implements Driver {
  private readonly columns?: Columns;
  private withVolts = false;
  private period_s = 0;

  constructor(
    protected readonly link: Link,
    protected readonly context: DriverContext,
  ) {
    this.columns = context.settings.columns && parseColumns(context.settings.columns);
  }

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { settings, observer } = this.context;
    const { time, quantity = "current", channels = [] } = this.columns ?? {};
    const mustMeasure = !time && settings.rate_Hz === undefined;
    const { last, period_s } = await this.listen(mustMeasure ? RATE_MEASURING_S : 0);
    this.withVolts = last.volts !== undefined;
    this.period_s = settings.rate_Hz ? 1 / settings.rate_Hz : period_s;
    if (mustMeasure) {
      observer.warn({
        code: "uncertain-time",
        message: `the lines have no time, so they are spaced evenly at their mean rate of ${formatQuantity(1 / period_s, "Hz")}`,
        nextStep:
          "Durations and energies are only as good as that, and a few lost lines go unnoticed. Print the board's clock in a column if you can.",
      });
    } else if (!time) {
      observer.note("The lines have no time, so a few lost lines would go unnoticed, and make later times too early.");
    }
    const needsVoltage = !this.withVolts && quantity === "current";
    const voltage_V = needsVoltage ? requiredVoltage(settings) : this.withVolts ? undefined : settings.voltage_V;
    return { quantity, voltage_V, rate_Hz: time ? undefined : (settings.rate_Hz ?? 1 / period_s), channels };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { link, context } = this;
    const { rate_Hz, currentRange_A } = context.settings;
    const time = this.columns?.time;
    const timing = time ? new StampedTiming(time.unit, rate_Hz) : new CountedTiming(rate_Hz ?? 1 / this.period_s);
    const decoder = new LinesDecoder(this.newParser(), timing, this.withVolts, currentRange_A);
    const watchdog = new Watchdog(link, context, "readings", { extra_s: 3 * this.period_s });
    const wraps = new WrapDetector();
    link.discard?.();
    const lag = new LagMonitor(context, RATE_TOLERANCE, 3 * this.period_s);
    try {
      for await (const chunk of decodeStream(watchdog, decoder, () => stop.aborted)) {
        lag.note(timing.elapsed_s);
        if (this.columns?.quantity !== "power") wraps.add(chunk);
        yield chunk;
      }
      if (!link.simulated) this.checkClock(timing.elapsed_s, lag);
    } catch (error) {
      throw withLastLine(error, decoder.lastText);
    } finally {
      this.review(decoder);
      const warning = wraps.warning();
      if (warning) context.observer.warn(warning);
    }
  }

  async release(): Promise<void> {}

  protected newParser(): LineParser {
    return this.columns ? columnParser(this.columns) : labelParser();
  }

  /** Waits for a few readings and at least `min_s`, and gives their mean spacing on the host's clock. */
  private async listen(min_s: number): Promise<{ last: LineReading; period_s: number }> {
    const { link, context } = this;
    const extra_s = 2 / (context.settings.rate_Hz ?? 1);
    const watchdog = new Watchdog(link, context, "readings", { extra_s, startUp_s: START_UP_S });
    const [split, parse] = [lineSplitter(), this.newParser()];
    let [count, first_s, lastLine] = [0, Number.NaN, ""];
    try {
      for (;;) {
        const lines = split((await watchdog.read()) ?? new Uint8Array(0));
        lastLine = lines.findLast(Boolean) ?? lastLine;
        const readings = lines.map(parse).filter((reading) => typeof reading === "object");
        const last = readings.at(-1);
        if (!last) continue;
        watchdog.feed();
        // The first read may hold a backlog, so it only starts the clock.
        if (Number.isNaN(first_s)) first_s = context.now();
        else count += readings.length;
        const elapsed_s = context.now() - first_s;
        if (count >= READINGS_TO_SEE && elapsed_s >= min_s) return { last, period_s: elapsed_s / count };
      }
    } catch (error) {
      throw withLastLine(
        error,
        lastLine,
        "Check the port, the baud rate, and that the columns name every field of a line.",
      );
    }
  }

  /** A wrong rate or a wrong unit of time would scale every energy. Without a time, so would lost lines. */
  private checkClock(sampled_s: number, lag: LagMonitor): void {
    const { elapsed_s } = lag;
    const hasTime = this.columns?.time !== undefined;
    if (Math.abs(sampled_s - elapsed_s) <= USUAL_LAG_S + 3 * this.period_s + RATE_TOLERANCE * elapsed_s) {
      if (!hasTime) lag.review(sampled_s);
      return;
    }
    const remedy = hasTime ? "Check the unit of the time column" : "Check the rate, and that no lines are lost";
    this.context.observer.warn({
      code: "uncertain-time",
      message: `the readings span ${formatQuantity(sampled_s, "s")}, but arrived over ${formatQuantity(elapsed_s, "s")}`,
      nextStep: `${remedy}. Durations and energies are off by that factor.`,
    });
  }

  private review({ damaged, longestZeroRun }: LinesDecoder): void {
    const { observer } = this.context;
    if (damaged > 0) {
      observer.warn({
        code: "damaged-lines",
        message: `${formatCount(damaged, "line")} had no valid reading`,
        nextStep: "Lower the baud rate or shorten the cable. Without a checksum, other damage goes unnoticed.",
      });
    }
    if (longestZeroRun >= SUSPICIOUS_ZEROS) {
      observer.warn({
        code: "flat-zero",
        message: `${formatCount(longestZeroRun, "reading")} in a row were exactly 0`,
        nextStep: "Print more decimals or use a larger shunt, and check that the chip has kept its calibration value.",
      });
    }
  }
}

function withLastLine(error: unknown, line?: string, nextStep?: string): unknown {
  if (!(error instanceof WattomataError) || !line) return error;
  const reason = `${error.reason}; its last line was ${JSON.stringify(line.slice(0, 100))}`;
  return new WattomataError(reason, { place: error.place, nextStep: nextStep ?? error.nextStep });
}
