// A host's stamps jitter, and a board's may count whole ticks. The current shows where each edge really is.
import { at, firstWhere, groupBy, thinned } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { extent, median } from "../../core/statistics.js";
import { formatPercent, formatQuantity } from "../../core/units.js";
import type { Region } from "../profile/types.js";
import type { Trace } from "../trace/types.js";
import { type CurrentSteps, findSteps } from "./steps.js";

/** As shares of an activity's duration: the log's error from which its edges are moved, or else warned of. */
const [MIN_ERROR_MOVED, MIN_ERROR_WARNED] = [0.002, 0.02];
const BINS_A_DEVIATION = 32;
const MAX_BINS = 4e7;
/** A step is an edge's if its time and size are within this many standard deviations together. */
const MAX_DEVIATIONS = 4;
/** Of the logarithm of a step's size, from one run of an activity to the next. */
const SIZE_DEVIATION = 0.2;
const MIN_SIZE_OVER_NOISE = 4;
/** Noise puts a small step every few bins. Fewer steps than this near an edge are real ones. */
const MIN_STEPS_OF_NOISE = 5;
const MIN_MATCHED_SHARE = 0.7;
const MAX_SAMPLED = 500;

/** The steps of one sign near a time, with their distance in standard deviations. */
function stepsNear(
  { times_s, sizes }: CurrentSteps,
  time_s: number,
  sign: number,
  error_s: number,
): Array<{ time_s: number; size: number; distance: number }> {
  const near = [];
  const reach_s = MAX_DEVIATIONS * error_s;
  let index = firstWhere(times_s.length, (other) => at(times_s, other) >= time_s - reach_s);
  for (; index < times_s.length && at(times_s, index) <= time_s + reach_s; index++) {
    const size = sign * at(sizes, index);
    if (size > 0) near.push({ time_s: at(times_s, index), size, distance: (at(times_s, index) - time_s) / error_s });
  }
  return near;
}

/** Each time's step, or NaN. Undefined if these edges show no step of a usual size. */
function matchEdges(
  steps: CurrentSteps,
  times_s: readonly number[],
  sign: number,
  error_s: number,
): number[] | undefined {
  const [first_s = 0, last_s = 0] = [steps.times_s[0], steps.times_s.at(-1)];
  const isRecorded = (time_s: number): boolean => time_s >= first_s && time_s <= last_s;
  const sample = thinned(times_s.filter(isRecorded), MAX_SAMPLED).map((time_s) =>
    stepsNear(steps, time_s, sign, error_s),
  );
  const weight = ({ size, distance }: { size: number; distance: number }): number =>
    size * Math.exp(-(distance ** 2) / 4);
  const ranked = sample.map((near) => near.sort((a, b) => weight(b) - weight(a)).map(({ size }) => size));
  const usual = median(ranked.map(([size = 0]) => size));
  const noise = median(ranked.map((sizes) => (sizes.length >= MIN_STEPS_OF_NOISE ? median(sizes) : 0)));
  if (!(usual > MIN_SIZE_OVER_NOISE * noise)) return undefined;
  const matched = times_s.map((time_s) => {
    let [best_s, least] = [Number.NaN, MAX_DEVIATIONS];
    for (const step of stepsNear(steps, time_s, sign, error_s)) {
      const cost = Math.hypot(step.distance, Math.log(step.size / usual) / SIZE_DEVIATION);
      if (cost < least) [best_s, least] = [step.time_s, cost];
    }
    return best_s;
  });
  return matched.filter(Number.isFinite).length >= MIN_MATCHED_SHARE * times_s.filter(isRecorded).length
    ? matched
    : undefined;
}

/** Gives whether both edges of the activity show. */
function snapActivity(steps: CurrentSteps, regions: readonly Region[], error_s: number): boolean {
  const starts = matchEdges(
    steps,
    regions.map(({ start_s }) => start_s),
    1,
    error_s,
  );
  const ends = matchEdges(
    steps,
    regions.map(({ end_s }) => end_s),
    -1,
    error_s,
  );
  for (const [index, region] of regions.entries()) {
    const [start_s, end_s] = [starts?.[index] || region.start_s, ends?.[index] || region.end_s];
    if (end_s > start_s) Object.assign(region, { start_s, end_s });
  }
  return starts !== undefined && ends !== undefined;
}

async function samplePeriodOf(trace: Trace): Promise<number> {
  if (trace.rate_Hz) return 1 / trace.rate_Hz;
  for await (const { period_s } of trace.chunks()) return period_s;
  return Number.POSITIVE_INFINITY;
}

/** Moves the regions' edges, in place, to the steps in the current that lie within the log's `error_s`. */
export async function snapRegions(
  trace: Trace,
  regions: readonly Region[],
  error_s: number,
  file: string,
  observer: Observer,
): Promise<void> {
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
  const bin_s = period_s * Math.ceil(Math.max(error_s / BINS_A_DEVIATION, (last_s - first_s) / MAX_BINS) / period_s);
  const steps = await findSteps(trace, bin_s, Math.max(2, Math.round(error_s / 4 / bin_s)));
  const error = formatQuantity(error_s, "s", 2);
  const moved: string[] = [];
  for (const { name, own, duration_s } of activities) {
    if (snapActivity(steps, own, error_s)) moved.push(name);
    else if (error_s > MIN_ERROR_WARNED * duration_s) {
      const share = duration_s > error_s ? `${formatPercent(error_s / duration_s, 0)} of` : "more than";
      observer.warn({
        code: "log-imprecise",
        message: `the log's times are off by about ${error}, ${share} the duration of ${name}, and the current does not show both of its edges, so its charge is probably too low`,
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
