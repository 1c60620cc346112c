// A host's stamps jitter, and a board's may count whole ticks. The current shows where each edge really is.
import { groupBy, thinned } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { extent, median } from "../../core/statistics.js";
import { formatPercent, formatQuantity } from "../../core/units.js";
import type { Region } from "../profile/types.js";
import type { Trace } from "../trace/types.js";
import { type EdgeKind, matchEdges } from "./match-edges.js";
import { findSteps, spanOfSteps } from "./steps.js";

/** As shares of an activity's duration: the log's error from which its edges are moved, or else warned of. */
const [MIN_ERROR_MOVED, MIN_ERROR_WARNED] = [0.002, 0.02];
const BINS_A_DEVIATION = 32;
const MAX_BINS = 4e7;
const MAX_SAMPLED = 500;

export async function samplePeriodOf(trace: Trace): Promise<number> {
  if (trace.rate_Hz) return 1 / trace.rate_Hz;
  for await (const { period_s } of trace.chunks()) return period_s;
  return Number.POSITIVE_INFINITY;
}

/** Gives the share of the recorded regions with an edge that stays where the log put it. */
function moveEdges(
  regions: readonly Region[],
  starts: readonly number[] | undefined,
  ends: readonly number[] | undefined,
  [first_s, last_s]: readonly [number, number],
): number {
  let [recorded, missed] = [0, 0];
  regions.forEach((region, index) => {
    const start_s = starts?.[index] || region.start_s;
    const end_s = ends?.[index] || region.end_s;
    if (start_s >= first_s && end_s <= last_s) {
      recorded++;
      if (!(starts?.[index] && ends?.[index] && end_s > start_s)) missed++;
    }
    if (end_s <= start_s) return;
    region.start_s = start_s;
    region.end_s = end_s;
  });
  return missed / Math.max(1, recorded);
}

/** Moves the regions' edges, in place, to the steps in the current that lie within the log's error. */
export async function snapRegions(
  trace: Trace,
  regions: readonly Region[],
  { residual_s, tick_s }: { residual_s: number; tick_s: number },
  file: string,
  observer: Observer,
): Promise<void> {
  // Regions that start on the tick are all rounded alike, which no residual shows.
  const error_s = Math.max(residual_s, tick_s / Math.sqrt(12));
  const period_s = await samplePeriodOf(trace);
  if (!(error_s > period_s)) return;
  const activities = [...groupBy(regions, ({ activity }) => activity)]
    .map(([name, own]) => ({
      name,
      own,
      duration_s: median(thinned(own, MAX_SAMPLED).map((one) => one.end_s - one.start_s)),
    }))
    .filter(({ duration_s }) => error_s > MIN_ERROR_MOVED * duration_s);
  if (activities.length === 0) return;
  const [first_s, last_s] = extent(regions.map(({ start_s }) => start_s));
  const samplesPerBin = Math.ceil(Math.max(error_s / BINS_A_DEVIATION, (last_s - first_s) / MAX_BINS) / period_s);
  const width = Math.max(2, Math.round(error_s / 4 / (samplesPerBin * period_s)));
  const steps = await findSteps(trace, { period_s, samplesPerBin, width });
  const kinds = activities.flatMap(({ own }): EdgeKind[] => [
    { direction: "rises", times_s: own.map(({ start_s }) => start_s) },
    { direction: "falls", times_s: own.map(({ end_s }) => end_s) },
  ]);
  const matched = matchEdges(steps, kinds, error_s, tick_s);
  const error = formatQuantity(error_s, "s", 2);
  const moved: string[] = [];
  for (const [number, { name, own, duration_s }] of activities.entries()) {
    const [starts, ends] = matched.slice(2 * number);
    const missedShare = moveEdges(own, starts, ends, spanOfSteps(steps));
    // In a very long recording, the bins may be too wide to tell a short region's edges apart.
    const isResolved = samplesPerBin === 1 || duration_s >= 2 * samplesPerBin * period_s;
    if (starts && ends) moved.push(name);
    if ((starts && ends && isResolved ? missedShare : 1) * error_s > MIN_ERROR_WARNED * duration_s) {
      const share = duration_s > error_s ? `${formatPercent(error_s / duration_s, 0)} of` : "more than";
      observer.warn({
        code: "log-imprecise",
        message: `the log's times are off by about ${error}, ${share} the duration of ${name}, and the current does not always show both of its edges, so its charge is probably too low`,
        place: { file },
        nextStep: "Stamp the lines on the board with a finer clock, or use a pin or wattomata_trace.h.",
        activity: name,
        error_s,
      });
    }
  }
  if (moved.length > 0)
    observer.note(
      `Moved the edges of ${moved.join(", ")} to the steps in the current, since the log's times are off by about ${error}`,
    );
}
