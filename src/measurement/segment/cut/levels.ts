import { at, groupBy, range, thinned } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import { median } from "../../../core/statistics.js";
import { formatPercent, formatQuantity } from "../../../core/units.js";
import type { Lag } from "../placement.js";
import type { ReplayedEvent } from "../replay.js";
import { warn } from "../warnings.js";
import { levelsAtEnds, type Settling, settlingOf } from "./settling.js";
import { BINS, MAX_SETTLING_SHARE, type Mark, SETTLING_DECAYS, type StayBins } from "./stay-bins.js";
import type { Stay } from "./stays.js";

/** What a stay accounts for. The energy before `opening` and after `closing` belongs to the events around it. */
export interface StateLevel {
  opening_J: number;
  closing_J: number;
  /** Missing if the stay is too short to be measured. Its energy is then that of like stays, or none. */
  power_W?: number;
  /** The time whose energy is not known, and goes to the events around it. */
  unknown_s: number;
  /** The part of its energy that is beyond its settled power, if it starts with a transient. */
  settling_J?: number;
}

const MAX_STAYS_JUDGED = 2000;
/** Of all the energy. */
const NEGLIGIBLE_SHARE = 0.01;

function lengthOf({ from_s, to_s }: Stay): number {
  return to_s - from_s;
}

function measuredLevel(stayBins: StayBins, index: number, stay: Stay, settling: Settling, lag: Lag): StateLevel {
  const skipped = Number.isNaN(stayBins.power(index, settling.skipped, BINS)) ? 0 : settling.skipped;
  const [head, tail] = [stayBins.mark(index, skipped), stayBins.mark(index, BINS)];
  const ends = levelsAtEnds(stayBins, index, skipped, settling.patterned);
  const upTo = ({ time_s, energy_J }: Mark, edge_s: number, power_W: number): number =>
    energy_J + power_W * (edge_s + lag.delay_s - time_s);
  const [opening_J, closing_J] = [upTo(head, stay.from_s, ends.head_W), upTo(tail, stay.to_s, ends.tail_W)];
  const settled = { opening_J, closing_J, power_W: (closing_J - opening_J) / lengthOf(stay), unknown_s: 0 };
  if (skipped === 0) return settled;
  // In so short a stay, the transient may be the rest of the call, as the supply lets it through.
  if (SETTLING_DECAYS * lag.decay_s > MAX_SETTLING_SHARE * lengthOf(stay)) return settled;
  const callEnd_J = upTo(stayBins.mark(index, 0), stay.from_s, at(stayBins.powers(index), 0));
  return { ...settled, opening_J: callEnd_J, settling_J: opening_J - callEnd_J };
}

function unmeasuredLevel({ energy_J }: Mark, { from_s, to_s }: Stay, like_W: number | undefined): StateLevel {
  const half_J = ((like_W ?? 0) * (to_s - from_s)) / 2;
  const unknown_s = like_W === undefined ? Math.abs(to_s - from_s) : 0;
  return { opening_J: energy_J - half_J, closing_J: energy_J + half_J, unknown_s };
}

/**
 * For stays that may hold anything: each keeps all of its energy, and each end counts at its own level. The last one
 * ends where the recording happens to, so its mean would depend on that, and its power is the settled one.
 */
export function levelsAsSeen(
  stays: readonly Stay[],
  stayBins: StayBins,
  lag: Lag,
  observer: Observer,
): Map<Stay, StateLevel> {
  const levelOf = (stay: Stay, index: number): StateLevel =>
    stayBins.hasInside(index)
      ? measuredLevel(stayBins, index, stay, { skipped: 0, patterned: true }, lag)
      : unmeasuredLevel(stayBins.middle(index), stay, undefined);
  const levels = stays.map(levelOf);
  const last = stays.length - 1;
  const { skipped = 0 } = stayBins.hasInside(last) ? settlingOf(stayBins, [last]) : {};
  if (skipped > 0 && skipped <= BINS / 2) {
    const [level, stay] = [at(levels, last), at(stays, last)];
    level.power_W = stayBins.power(last, skipped, BINS);
    const excess_J = level.closing_J - level.opening_J - level.power_W * lengthOf(stay);
    if (Math.abs(excess_J) > NEGLIGIBLE_SHARE * Math.abs(level.closing_J - at(levels, 0).closing_J)) {
      const message = `the last ${stay.step.state} takes ${formatQuantity(excess_J, "J")} to settle, which its energy holds and its power does not`;
      warn(observer, "state-unsettled", message, "If that belongs to the pulse, hold the marker active for longer.");
    }
  }
  return new Map(stays.map((stay, index) => [stay, at(levels, index)]));
}

/** Stays with the same key should have the same power. */
export function configurationKey({ state, parameters }: ReplayedEvent): string {
  return JSON.stringify([state, ...parameters]);
}

interface Unsettled {
  step: ReplayedEvent;
  length_s: number;
  needed_s: number;
  excess?: number;
}

function warnOfUnsettled(cases: readonly Unsettled[], observer: Observer): void {
  for (const [state, group] of groupBy(cases, ({ step }) => step.state)) {
    const { step, length_s, needed_s, excess } = group.reduce((a, b) => (b.needed_s > a.needed_s ? b : a));
    const off =
      excess === undefined
        ? "may be off"
        : `reads about ${formatPercent(Math.abs(excess), 1)} too ${excess > 0 ? "high" : "low"}`;
    const message = `${state} has not settled ${formatQuantity(length_s, "s")} after ${step.name}, so its power ${off}`;
    warn(observer, "state-unsettled", message, `Set its dwell time to ${formatQuantity(needed_s, "s", 2)} or more.`);
  }
}

function unsettledCase(stays: readonly Stay[], { unsettled }: Settling, { decay_s }: Lag): Unsettled[] {
  const whole = stays.filter(({ cause, step }) => !cause && step.kind === "call");
  if (whole.length === 0) return [];
  const [{ step }, length_s] = [at(whole, 0), median(whole.map(({ from_s, to_s }) => to_s - from_s))];
  const needed_s = 2 * SETTLING_DECAYS * decay_s;
  if (unsettled)
    return [{ step, length_s, needed_s: Math.max(needed_s, unsettled.longer * length_s), excess: unsettled.excess }];
  return length_s < needed_s / 3 ? [{ step, length_s, needed_s }] : [];
}

export function levelsOf(
  stays: readonly Stay[],
  stayBins: StayBins,
  lag: Lag,
  observer: Observer,
): Map<Stay, StateLevel> {
  const levels = new Map<Stay, StateLevel>();
  const inside = range(stays.length).filter((index) => stayBins.hasInside(index));
  const kindOf = ({ step, cause }: Stay): string => `${cause === undefined} ${step.state} ${step.name}`;
  const unsettled: Unsettled[] = [];
  for (const group of groupBy(inside, (index) => kindOf(at(stays, index))).values()) {
    const judged = thinned(group, MAX_STAYS_JUDGED);
    const settling = settlingOf(stayBins, judged);
    unsettled.push(
      ...unsettledCase(
        judged.map((index) => at(stays, index)),
        settling,
        lag,
      ),
    );
    const usual_s = median(judged.map((index) => lengthOf(at(stays, index))));
    for (const index of group) {
      // A transient takes its own time, which is fewer bins of a longer stay.
      const stay = at(stays, index);
      const skipped = Math.round(settling.skipped * Math.min(1, usual_s / lengthOf(stay)));
      levels.set(stay, measuredLevel(stayBins, index, stay, { ...settling, skipped }, lag));
    }
  }
  warnOfUnsettled(unsettled, observer);
  if (levels.size === stays.length) return levels;

  const alike = groupBy(levels, ([{ step }]) => configurationKey(step));
  const typical = new Map([...alike].map(([key, group]) => [key, median(group.map(([, { power_W = 0 }]) => power_W))]));
  for (const [index, stay] of stays.entries()) {
    if (!levels.has(stay))
      levels.set(stay, unmeasuredLevel(stayBins.middle(index), stay, typical.get(configurationKey(stay.step))));
  }
  return levels;
}
