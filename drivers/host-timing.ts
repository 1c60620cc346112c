import { formatPercent } from "../src/core/units.js";
import type { TraceChunk } from "../src/measurement/trace/types.js";
import type { DriverContext } from "./driver.js";

const MIN_COVERAGE = 0.9;
/** Readings that arrive closer together than this are one batch. */
const MIN_BATCH_S = 0.02;

/** For meters without a clock: each batch of readings is spread evenly over the time since the one before it arrived. */
export class HostTiming {
  private origin_s?: number;
  private end_s = 0;

  constructor(private readonly context: DriverContext) {}

  /** Whether enough time has passed for the next batch. */
  get isDue(): boolean {
    return this.origin_s === undefined || this.context.now() - this.origin_s - this.end_s >= MIN_BATCH_S;
  }

  /** The first batch only starts the clock, since its beginning is not known. */
  chunkOf(values: Float64Array): TraceChunk | undefined {
    if (values.length === 0) return undefined;
    const [now_s, start_s] = [this.context.now(), this.end_s];
    if (this.origin_s === undefined) {
      this.origin_s = now_s;
      return undefined;
    }
    this.end_s = now_s - this.origin_s;
    const period_s = (this.end_s - start_s) / values.length;
    const edges_s = Float64Array.from({ length: values.length + 1 }, (_, index) => start_s + index * period_s);
    edges_s[values.length] = this.end_s;
    return { start_s, period_s, edges_s, values };
  }
}

export function warnOfHostTiming({ observer }: DriverContext): void {
  observer.warn({
    code: "uncertain-time",
    message:
      "the readings have no time, so they are placed as they arrive, and the meter misses what lies between them",
    nextStep: "Use it for the mean current of long states, and not for short calls.",
  });
}

/** `coverage` is the share of the time during which the meter integrates. */
export function warnOfCoverage({ observer }: DriverContext, coverage: number, remedy: string): void {
  if (!(coverage < MIN_COVERAGE)) return;
  observer.warn({
    code: "partial-coverage",
    message: `the meter measures only ${formatPercent(coverage, 0)} of the time, so it misses short events or gives them too much weight`,
    nextStep: remedy,
    coverage,
  });
}
