import { at, groupBy } from "../../../core/arrays.js";
import { quantile } from "../../../core/statistics.js";
import { filterBank, filterFor } from "../match/filter-bank.js";
import { type Burst, findBursts } from "../meter/bursts.js";
import type { EnergyCurve } from "../meter/energy-curve.js";
import type { TimedStep } from "../replay.js";
import { sampled } from "../statistics.js";
import { burstNear, type KnownClock, middleOf } from "./extend.js";

/** A burst is one of the strong ones from this share of the strength that nine in ten stay below. */
const MIN_STRENGTH = 0.75;
/** A straight line through the run's ends is trusted for this many events. */
const TRUSTED_EVENTS = 10;
const MAX_ACTIVITIES = 8;

/** The clock under which `first` and `last` are the first and the last strong burst. */
function clockThrough(
  curve: EnergyCurve,
  head: readonly TimedStep[],
  first: TimedStep,
  last: TimedStep,
): KnownClock | undefined {
  const filters = filterBank(head, curve.bin_s);
  const bursts = findBursts(curve, { ...at(filters, filterFor(filters, first)), sign: 1 });
  const minStrength =
    MIN_STRENGTH *
    quantile(
      sampled(bursts).map(({ strength }) => strength),
      0.9,
    );
  const isStrong = ({ strength }: Burst): boolean => strength >= minStrength;
  const [opening, closing] = [bursts.find(isStrong), bursts.findLast(isStrong)];
  if (!opening || !closing) return undefined;
  const timeOf = ({ centre }: Burst, step: TimedStep): number =>
    burstNear(curve, step, curve.timeAt(centre), 1)?.meter_s ?? curve.timeAt(centre);
  const first_s = timeOf(opening, first);
  const rate = (timeOf(closing, last) - first_s) / (middleOf(last) - middleOf(first));
  return {
    from_s: middleOf(at(head, 0)),
    to_s: middleOf(at(head, TRUSTED_EVENTS)),
    at: (board_s) => ({ meter_s: first_s + rate * (board_s - middleOf(first)), variance: curve.bin_s ** 2 }),
  };
}

/** The energy in the first events, with that of overlapping ones counted once. */
function energyHeld(curve: EnergyCurve, head: readonly TimedStep[], clock: KnownClock): number {
  const upTo = (board_s: number): number => curve.upTo(curve.positionOf(clock.at(board_s).meter_s));
  let [held_J, until_s] = [0, Number.NEGATIVE_INFINITY];
  for (const { time } of head.slice(0, TRUSTED_EVENTS)) {
    if (time.end_s > until_s) held_J += upTo(time.end_s) - upTo(Math.max(time.start_s, until_s));
    until_s = Math.max(until_s, time.end_s);
  }
  return held_J;
}

/**
 * A guess at the clock of a run that was recorded whole, from the events at the log's two ends, with the last event
 * that it rests on. Any activity may be the strongest, so the one is taken that puts the most energy into the events.
 */
export function clockByEnds(
  curve: EnergyCurve,
  head: readonly TimedStep[],
  tail: readonly TimedStep[],
): { clock: KnownClock; last: TimedStep } | undefined {
  const guesses = [...groupBy(head, ({ name }) => name)].slice(0, MAX_ACTIVITIES).flatMap(([name, alike]) => {
    const last = tail.findLast((step) => step.name === name);
    const clock = last && clockThrough(curve, head, at(alike, 0), last);
    return clock ? { clock, last, held_J: energyHeld(curve, head, clock) } : [];
  });
  return guesses.sort((a, b) => b.held_J - a.held_J)[0];
}
