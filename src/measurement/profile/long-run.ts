// What goes on beyond the recording: how often each activity happens, and the mean current that a battery sees.
import { groupBy } from "../../core/arrays.js";
import { criticalT } from "../../core/distributions.js";
import { mean, standardDeviation, sum } from "../../core/statistics.js";
import { eventsInMeans } from "./activities.js";
import { intervalsOf } from "./period.js";
import type { Activity, Profile, ProfileEvent, ProfileState } from "./types.js";

type Parts = Pick<Profile, "events" | "activities" | "states">;

/** An activity within one mode of operation. */
export interface Recurrence {
  activity: Activity;
  /** A cut event counts in part. */
  count: number;
  /** From its first start to its last. */
  span_s: number;
  rate_Hz: number;
  /** Whether the period explains the count. The rate then does not depend on where the recording starts and ends. */
  isPeriodic: boolean;
  /** The number of independent, random events that would leave the rate as uncertain. */
  effectiveCount: number;
}

/** A state that the device enters once or twice, or the baseline with the states that keep coming back. */
export interface Mode {
  /** Its main state first. */
  states: ProfileState[];
  duration_s: number;
  recurrences: Recurrence[];
}

/** A state with this many stays is a part of the device's cycle. */
const RECURRING_STAYS = 3;
const Z = 1.96;
/** As a share of the period. */
const MAX_SHARP_JITTER = 0.05;

export const isSteady = ({ kind }: ProfileState): boolean => kind === "baseline" || kind === "level";

/** A cut event that is not in the means counts as its share of the mean cost. */
function countOf(events: readonly ProfileEvent[], { per_event }: Activity, inMeans: ReadonlySet<ProfileEvent>): number {
  const part = ({ own_charge_C }: ProfileEvent): number => Math.max(0, own_charge_C / per_event.own_charge_C.mean) || 0;
  return events.reduce((total, event) => total + (event.incomplete && !inMeans.has(event) ? part(event) : 1), 0);
}

function recurrenceOf(
  activity: Activity,
  events: readonly ProfileEvent[],
  count: number,
  duration_s: number,
): Recurrence {
  const { period_s = 0, jitter_s = 0 } = activity;
  const intervals = intervalsOf(events, ({ start_s }) => start_s);
  const span_s = sum(intervals);
  // Only a sharp period shows that a long interval lacks an event. Else that is the tail of the jitter.
  const isSharp = jitter_s < MAX_SHARP_JITTER * period_s;
  const [mean_s, deviation_s] = isSharp ? [period_s, jitter_s] : [mean(intervals), standardDeviation(intervals)];
  // The parts before the first event and after the last may add up to one more, or one less.
  const explainsCount = Math.abs(duration_s / mean_s - count) <= 1 + (Z * jitter_s) / period_s;
  if (period_s > 0 && events.length > 2 && explainsCount) {
    const error = ((criticalT(intervals.length - 1) / Z) * deviation_s) / mean_s;
    const effectiveCount = intervals.length / Math.max(error ** 2, 1e-18);
    return { activity, count, span_s, rate_Hz: 1 / mean_s, isPeriodic: true, effectiveCount };
  }
  // A count's variance is that of a Poisson process times the intervals' squared coefficient of variation (Cox,
  // "Renewal Theory", 1962). The time before the first event and after the last is one more interval.
  const all = new Float64Array(intervals.length + 1).fill(Math.max(0, duration_s - span_s));
  all.set(intervals);
  const dispersion = (intervals.length * (standardDeviation(all) / mean(all)) ** 2 + 2) / (intervals.length + 2);
  return {
    activity,
    count,
    span_s,
    rate_Hz: count / duration_s,
    isPeriodic: false,
    effectiveCount: count / dispersion,
  };
}

/** In the order in which the recording first shows them. Boot and unpowered time are in none. */
export function modesOfOperation({ events, activities, states }: Parts): Mode[] {
  const steady = states.filter(isSteady);
  const baseline = steady.find(({ kind }) => kind === "baseline") ?? steady[0];
  const modes = groupBy(steady, (state) => (state.spans.length >= RECURRING_STAYS ? baseline : state) as ProfileState);
  const inMeans = new Set(
    [...groupBy(events, ({ activity }) => activity).values()].flatMap((own) =>
      eventsInMeans(own).filter(({ incomplete }) => incomplete),
    ),
  );
  return [...modes].map(([main, own]) => {
    const names = new Set(own.map(({ name }) => name));
    const duration_s = sum(own.map((state) => state.duration_s));
    const byActivity = groupBy(events, ({ state, activity }) => (names.has(state) ? activity : undefined));
    const recurrences = activities.flatMap((activity) => {
      const within = byActivity.get(activity.name);
      return within ? [recurrenceOf(activity, within, countOf(within, activity, inMeans), duration_s)] : [];
    });
    return {
      states: [main, ...own.filter((state) => state !== main)],
      duration_s,
      recurrences: recurrences.filter(({ count }) => count > 0),
    };
  });
}

/** The 95 % interval of a Poisson count, as shares of it (Garwood, 1936, by Wilson and Hilferty's approximation). */
function countInterval(count: number): [low: number, high: number] {
  const bound = (n: number, z: number): number =>
    (n * Math.max(0, 1 - 1 / (9 * n) + z / (3 * Math.sqrt(n))) ** 3) / count;
  return [bound(count, -Z), bound(count + 1, Z)];
}

/** Sets each activity's rate, and gives the mean current. Errors are taken as independent. */
export function longRun(parts: Parts, modes: readonly Mode[]): Profile["long_run"] {
  const steady_s = sum(modes.map(({ duration_s }) => duration_s));
  const terms: Array<{ current_A: number; error_A: number; below_A: number; above_A: number }> = [];
  const addMean = (current_A: number, error_A: number, count: number): void => {
    const half_A = error_A > 0 ? criticalT(count - 1) * error_A : 0;
    terms.push({ current_A, error_A, below_A: half_A, above_A: half_A });
  };
  for (const { mean_current_A, current_error_A, duration_s, quiet } of parts.states.filter(isSteady)) {
    addMean((mean_current_A * duration_s) / steady_s, (current_error_A * duration_s) / steady_s, quiet.length);
  }
  // However widely the events scatter, those that cost charge give none back.
  const floor_A = parts.activities.every(({ per_event }) => per_event.own_charge_C.min >= 0)
    ? sum(terms.map(({ current_A, below_A }) => current_A - below_A))
    : Number.NEGATIVE_INFINITY;
  for (const { duration_s, recurrences } of modes) {
    for (const { activity, rate_Hz, effectiveCount } of recurrences) {
      const share_Hz = (rate_Hz * duration_s) / steady_s;
      activity.rate_Hz = (activity.rate_Hz ?? 0) + share_Hz;
      activity.rate_error_Hz = Math.hypot(activity.rate_error_Hz ?? 0, share_Hz / Math.sqrt(effectiveCount));
      const added_A = Math.abs(share_Hz * activity.per_event.own_charge_C.mean);
      const [low, high] = countInterval(effectiveCount);
      terms.push({
        current_A: 0,
        error_A: added_A / Math.sqrt(effectiveCount),
        below_A: added_A * (1 - low),
        above_A: added_A * (high - 1),
      });
    }
  }
  for (const { rate_Hz = 0, per_event, count, incomplete } of parts.activities) {
    const { mean: charge_C, standard_deviation } = per_event.own_charge_C;
    const complete = Math.max(1, count - incomplete);
    addMean(rate_Hz * charge_C, (rate_Hz * standard_deviation) / Math.sqrt(complete), complete);
  }
  const combined = (key: keyof (typeof terms)[number]): number => Math.sqrt(sum(terms.map((term) => term[key] ** 2)));
  const mean_current_A = sum(terms.map(({ current_A }) => current_A));
  const energy_J = sum(parts.states.filter(isSteady).map((state) => state.energy_J));
  const added_W = sum(parts.activities.map(({ rate_Hz = 0, per_event }) => rate_Hz * per_event.own_energy_J.mean));
  return {
    mean_current_A,
    mean_power_W: energy_J / steady_s + added_W,
    standard_error_A: combined("error_A"),
    low_A: Math.max(floor_A, mean_current_A - combined("below_A")),
    high_A: mean_current_A + combined("above_A"),
  };
}
