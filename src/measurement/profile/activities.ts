// Each event's figures, and their summary by activity.
import { at, firstWhere } from "../../core/arrays.js";
import { extent, mean, standardDeviation, sum } from "../../core/statistics.js";
import type { Attribution } from "./attribution.js";
import type { Pieces } from "./integrate.js";
import { periodOf } from "./period.js";
import type { Placed, PlacedEvent } from "./placed.js";
import type { Activity, ActivityPhase, Distribution, ProfileEvent } from "./types.js";

const ROUNDING = 1e-6;

export function eventFigures({ events, spans }: Placed, pieces: Pieces, own: Attribution): ProfileEvent[] {
  const open: number[] = [];
  return events.map(({ activity, start_s, end_s, arguments: args, incomplete }, index): ProfileEvent => {
    let [charge_C, energy_J, missing_s, peak_A] = [0, 0, end_s - start_s, Number.NEGATIVE_INFINITY];
    for (let piece = pieces.indexOf(start_s); (pieces.times_s[piece] as number) < end_s; piece++) {
      charge_C += pieces.charge_C[piece] as number;
      energy_J += pieces.energy_J[piece] as number;
      missing_s -= pieces.measured_s[piece] as number;
      peak_A = Math.max(peak_A, pieces.peak_A[piece] as number);
    }
    while (open.length > 0 && at(events, open.at(-1) as number).end_s < end_s) open.pop();
    const parent = open.at(-1);
    open.push(index);
    const span = Math.min(
      spans.length - 1,
      firstWhere(spans.length, (later) => at(spans, later).end_s > start_s),
    );
    const event: ProfileEvent = {
      activity,
      start_s,
      duration_s: end_s - start_s,
      charge_C,
      energy_J,
      own_charge_C: at(own.ownCharge_C, index),
      own_energy_J: at(own.ownEnergy_J, index),
      // The peaks are held as float32.
      peak_current_A: Number.isFinite(peak_A) ? Number(peak_A.toPrecision(7)) : 0,
      state: at(spans, span).state,
    };
    if (parent !== undefined && at(events, parent).end_s > start_s) event.parent = parent;
    if (args?.size) event.arguments = Object.fromEntries(args);
    if (incomplete) event.incomplete = true;
    if (incomplete && missing_s > ROUNDING * event.duration_s) event.missing_s = missing_s;
    return event;
  });
}

function distributionOf(values: Float64Array): Distribution {
  const [min, max] = extent(values);
  return { mean: mean(values), standard_deviation: standardDeviation(values), min, max };
}

/** The events that nothing cuts, or else all. */
export function wholeEvents<T extends { incomplete?: boolean }>(events: readonly T[]): readonly T[] {
  const isCut = ({ incomplete }: T): boolean => Boolean(incomplete);
  return events.some(isCut) && !events.every(isCut) ? events.filter((event) => !isCut(event)) : events;
}

/**
 * The events that stand for an activity in its means. A cut event's charge is a lower bound, so one that already
 * exceeds the mean of the whole ones is among them.
 */
export function eventsInMeans(events: readonly ProfileEvent[]): readonly ProfileEvent[] {
  const whole = wholeEvents(events);
  if (whole === events) return events;
  const mean_C = mean(whole.map(({ own_charge_C }) => own_charge_C));
  // A pin that is high on both sides of a gap may show parts of two events.
  return events.filter(
    ({ incomplete, own_charge_C, missing_s }) => !incomplete || own_charge_C / mean_C > (missing_s ? 2 : 1),
  );
}

/** How long an event lasted at least. */
export const recordedTime = ({ duration_s, missing_s = 0 }: ProfileEvent): number => duration_s - missing_s;

type Figure = keyof Activity["per_event"] | "energy_J" | "peak_current_A";

/** Without its rate, which needs all of the profile. */
export function activityOf(
  events: readonly ProfileEvent[],
  placed: readonly PlacedEvent[],
  phases: ActivityPhase[],
  totalCharge_C: number,
): Activity {
  const counted = eventsInMeans(events);
  // One array serves for every figure, as there may be a million events.
  const scratch = new Float64Array(events.length);
  const column = (some: readonly ProfileEvent[], key: Figure): Float64Array => {
    for (let index = 0; index < some.length; index++) scratch[index] = at(some, index)[key];
    return scratch.subarray(0, some.length);
  };
  const total = (key: Figure): number => sum(column(events, key));
  const spread = (key: Figure): Distribution => distributionOf(column(counted, key));
  const period = periodOf(wholeEvents(placed), ({ start_s, onset_s }) => onset_s ?? start_s);
  return {
    name: at(events, 0).activity,
    source: placed.some(({ source }) => source === "named") ? "named" : "detected",
    count: events.length,
    incomplete: events.filter(({ incomplete }) => incomplete).length,
    ...(period && { period_s: period.period_s, jitter_s: period.jitter_s }),
    charge_C: total("charge_C"),
    energy_J: total("energy_J"),
    own_charge_C: total("own_charge_C"),
    own_energy_J: total("own_energy_J"),
    share: total("own_charge_C") / totalCharge_C || 0,
    peak_current_A: extent(column(events, "peak_current_A"))[1],
    per_event: {
      duration_s: spread("duration_s"),
      charge_C: spread("charge_C"),
      own_charge_C: spread("own_charge_C"),
      own_energy_J: spread("own_energy_J"),
    },
    phases,
  };
}
