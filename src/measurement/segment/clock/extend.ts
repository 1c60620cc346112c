import { at, firstWhere, groupBy } from "../../../core/arrays.js";
import { median } from "../../../core/statistics.js";
import { MIN_WINDOW } from "../match/filter-bank.js";
import { locateBurst, noiseBeside } from "../meter/bursts.js";
import type { EnergyCurve } from "../meter/energy-curve.js";
import type { TimedStep } from "../replay.js";
import { ClockFilter } from "./filter.js";
import type { SyncPoint } from "./fit.js";
import type { TimeEstimate } from "./map.js";

/** A clock map, and the board's times between which it can be trusted. */
export interface KnownClock {
  from_s: number;
  to_s: number;
  at(board_s: number): TimeEstimate;
}

/** The variance that the rate gains in a second. */
const WANDER = 1e-6;
const GATE = 4;
/** A burst holds this many times more than its quieter side does. */
const MIN_CONTRAST = 1.02;

export function middleOf({ time }: TimedStep): number {
  return (time.start_s + time.end_s) / 2;
}

/** The event's burst near where it is expected, if one is there. */
export function burstNear(
  curve: EnergyCurve,
  step: TimedStep,
  expected_s: number,
  rate: number,
): SyncPoint | undefined {
  const length = Math.max(MIN_WINDOW, (rate * (step.time.end_s - step.time.start_s)) / curve.bin_s);
  const expected = curve.positionOf(expected_s);
  const noise = noiseBeside(curve, { length, side: length }, expected);
  const { earliest, latest } = locateBurst(curve, 1, expected, length, noise);
  const centre = (earliest + latest) / 2;
  const power = (offset: number): number =>
    curve.power(centre + (offset - 0.5) * length, centre + (offset + 0.5) * length);
  if (!(power(0) > MIN_CONTRAST * Math.max(power(-1), power(1)))) return undefined;
  const variance = (((latest - earliest) ** 2 + 1) * curve.bin_s ** 2) / 12;
  return { board_s: middleOf(step), meter_s: curve.timeAt(centre), variance, group: step.name, event: step.event };
}

/**
 * Follows a known clock outwards over a sample of the events, with no search: each burst is looked for where the last
 * ones put it. Returns those that were found, and the events that lie within the recording.
 */
export function extendClock(
  curve: EnergyCurve,
  known: KnownClock,
  sample: readonly TimedStep[],
  jitter_s: number,
): { points: SyncPoint[]; covered: TimedStep[] } {
  const steps = sample.toSorted((a, b) => middleOf(a) - middleOf(b));
  const rate = (known.at(known.to_s).meter_s - known.at(known.from_s).meter_s) / (known.to_s - known.from_s);
  const inside = steps.filter((step) => middleOf(step) >= known.from_s && middleOf(step) <= known.to_s);
  // A burst's middle is not its call's, by the lag and by its shape.
  const offsets = new Map(
    [...groupBy(inside, ({ name }) => name)].map(([name, alike]) => {
      const seen = alike.flatMap((step) => burstNear(curve, step, known.at(middleOf(step)).meter_s, rate) ?? []);
      return [name, median(seen.map(({ board_s, meter_s }) => meter_s - known.at(board_s).meter_s)) || 0];
    }),
  );
  const start_s = (known.from_s + known.to_s) / 2;
  const later = firstWhere(steps.length, (index) => middleOf(at(steps, index)) > start_s);
  const [points, covered]: [SyncPoint[], TimedStep[]] = [[], []];
  for (const side of [steps.slice(0, later).reverse(), steps.slice(later)]) {
    const filter = new ClockFilter(WANDER);
    const { meter_s, variance } = known.at(start_s);
    filter.start(start_s, meter_s, variance, rate, WANDER * (known.to_s - known.from_s));
    for (const step of side) {
      filter.moveTo(middleOf(step));
      if (filter.meter_s < curve.from_s || filter.meter_s > curve.timeAt(curve.bins)) break;
      covered.push(step);
      const offset_s = offsets.get(step.name) ?? 0;
      const point = burstNear(curve, step, filter.meter_s + offset_s, filter.rate);
      if (!point) continue;
      point.meter_s -= offset_s;
      point.variance += jitter_s ** 2;
      const [miss_s, spread] = [point.meter_s - filter.meter_s, filter.timeVariance + point.variance];
      if (miss_s ** 2 > GATE ** 2 * spread) continue;
      filter.correct(miss_s / spread, 1 / spread);
      points.push(point);
    }
  }
  return { points, covered };
}
