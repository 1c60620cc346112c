import { at, firstWhere, groupBy, range, thinned } from "../../../core/arrays.js";
import { extent, median, quantile } from "../../../core/statistics.js";
import type { Pulse } from "../meter/pulses.js";
import type { StayBins } from "./stay-bins.js";
import type { EventWithStays, Stay } from "./stays.js";

/** A stay that holds a missing call is about two stays long. */
const TOO_LONG = 1.7;
const REGULAR = 1.2;
const DISTURBED = 8;
const MIN_STAYS = 5;
const MAX_STAYS_JUDGED = 500;

function swingOf(stayBins: StayBins, stay: number): number {
  const [low, high] = extent(stayBins.powers(stay));
  return high - low;
}

/**
 * The events before which the log lacks a call. Of three signs it takes two, since each alone has harmless causes: the
 * stay is twice as long as its like, it holds a marker pulse, or its power is disturbed as its like's is not.
 */
export function findUnlogged(
  events: readonly EventWithStays[],
  stays: readonly Stay[],
  stayBins: StayBins,
  strayPulses: readonly Pulse[],
): Set<number> {
  const lengthOf = (index: number): number => at(stays, index).to_s - at(stays, index).from_s;
  const holdsPulse = ({ from_s, to_s }: Stay): boolean => {
    const next = firstWhere(strayPulses.length, (index) => at(strayPulses, index).on.time_s > from_s);
    return (strayPulses[next]?.off.time_s ?? to_s) < to_s;
  };
  const closers = new Map(events.map(({ before, step }) => [before, step]));
  const whole = range(stays.length).filter((index) => !at(stays, index).cause && stayBins.hasInside(index));
  const unlogged = new Set<number>();
  const kindOf = ({ step }: Stay): string => `${step.state} ${step.name}`;
  for (const group of groupBy(whole, (index) => kindOf(at(stays, index))).values()) {
    if (group.length < MIN_STAYS) continue;
    const judged = thinned(group, MAX_STAYS_JUDGED);
    const usual_s = median(judged.map(lengthOf));
    const isRegular = quantile(judged.map(lengthOf), 0.75) < REGULAR * usual_s;
    const swing_W = quantile(
      judged.map((index) => swingOf(stayBins, index)),
      0.75,
    );
    for (const index of group) {
      const closer = closers.get(at(stays, index));
      const isLong = isRegular && lengthOf(index) > TOO_LONG * usual_s && closer?.interrupt === false;
      const signs = Number(isLong) + Number(holdsPulse(at(stays, index)));
      if (closer && (signs === 2 || (signs === 1 && swingOf(stayBins, index) > DISTURBED * swing_W)))
        unlogged.add(closer.event);
    }
  }
  return unlogged;
}
