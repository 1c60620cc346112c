import { at } from "../../../core/arrays.js";
import { type Probes, powerSpanned, type Readings, readEnergies } from "../meter/energy.js";
import type { Lag, PlacedCall, SurveyedTrace } from "../placement.js";
import { isUndamaged, type Neighbourhood } from "./neighbourhoods.js";

/** A few samples around one edge of an event, or around the whole of a short one. Times count from `origin_s`. */
export interface Excerpt {
  event: PlacedCall;
  side: "start" | "end" | "whole";
  origin_s: number;
  /** Where the event's edges are expected to be seen. */
  start_s: number;
  end_s: number;
  /** How far from there they are looked for. */
  radius_s: number;
  /** The levels around the event. */
  before_W: number;
  after_W: number;
  /** One more than `watts`. */
  edges_s: number[];
  watts: number[];
}

type Plan = Omit<Excerpt, "before_W" | "after_W" | "edges_s" | "watts">;

/** The first and the last bin give the levels, and the others the shape. */
const BINS = 18;
const POINTS = BINS + 1;
const SHAPE_SHARE = 0.35;
const LEVEL_SHARE = 0.15;

function planExcerpts(event: Neighbourhood, period_s: number, lag: Lag, times: number[]): Plan[] {
  const radius_s = 1.5 * period_s + lag.decay_s + 3 * Math.min(event.deviation_s, 3 * period_s + lag.decay_s);
  const [start_s, end_s] = [event.start_s + lag.delay_s, event.end_s + lag.delay_s];
  const inside_s = radius_s + period_s + lag.decay_s;
  const lead_s = Math.min(inside_s, SHAPE_SHARE * event.before_s);
  const trail_s = Math.min(radius_s + period_s + 6 * lag.decay_s, SHAPE_SHARE * event.after_s);
  const level_s = 8 * Math.max(period_s, lag.decay_s);
  const plan = (side: Plan["side"], from_s: number, to_s: number): Plan => {
    times.push(side === "end" ? from_s : from_s - Math.min(level_s, LEVEL_SHARE * event.before_s));
    for (let point = 0; point < BINS - 1; point++) times.push(from_s + ((to_s - from_s) * point) / (BINS - 2));
    times.push(side === "start" ? to_s : to_s + Math.min(level_s, LEVEL_SHARE * event.after_s));
    return { event, side, origin_s: from_s, start_s: start_s - from_s, end_s: end_s - from_s, radius_s };
  };
  if (end_s - start_s < 2 * inside_s) {
    return Math.min(lead_s, trail_s) > period_s ? [plan("whole", start_s - lead_s, end_s + trail_s)] : [];
  }
  return [
    ...(lead_s > period_s ? [plan("start", start_s - lead_s, start_s + inside_s)] : []),
    ...(trail_s > period_s ? [plan("end", end_s - inside_s, end_s + trail_s)] : []),
  ];
}

function excerptOf(plan: Plan, readings: Readings, first: number): Excerpt {
  const edges_s = [at(readings.times, first + 1) - plan.origin_s];
  const watts: number[] = [];
  for (let point = first + 1; point < first + BINS - 1; point++) {
    const power_W = powerSpanned(readings, point, point + 1);
    if (Number.isNaN(power_W)) continue;
    watts.push(power_W);
    edges_s.push(at(readings.times, point + 1) - plan.origin_s);
  }
  const level = (point: number, fallback_W = 0): number => {
    const power_W = powerSpanned(readings, point, point + 1);
    return Number.isNaN(power_W) ? fallback_W : power_W;
  };
  const [before_W, after_W] = [level(first, watts[0]), level(first + BINS - 1, watts.at(-1))];
  return Object.assign(plan, { edges_s, watts, before_W, after_W });
}

/** The samples around the events' edges, joined into wider bins where the supply is slow. */
export async function readExcerpts(
  recording: SurveyedTrace,
  events: readonly Neighbourhood[],
  lag: Lag,
): Promise<Excerpt[]> {
  const { trace, survey } = recording;
  const times: number[] = [];
  const plans = events
    .filter((event) => isUndamaged(survey, event))
    .flatMap((event) => planExcerpts(event, survey.period_s, lag, times));
  const probes: Probes = {
    times: Float64Array.from(times),
    snap: (index) => (index % POINTS < BINS - 1 ? "back" : "forward"),
  };
  const [readings] = await readEnergies(trace, [probes]);
  return plans.map((plan, index) => excerptOf(plan, readings, index * POINTS)).filter(({ watts }) => watts.length > 2);
}
