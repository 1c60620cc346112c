import { at } from "../../../core/arrays.js";
import { powerSpanned, type Readings, readEnergies } from "../meter/energy.js";
import type { Lag, SurveyedTrace } from "../placement.js";
import type { Neighbourhood } from "./neighbourhoods.js";

/**
 * The power around one edge of an event, or around the whole of a short one. It reaches far into the state and little
 * into the event, whose shape is not known. Times count in samples from the window's start.
 */
export interface EdgeWindow {
  side: "start" | "end" | "whole";
  group: string;
  /** Where the log puts the edges that lie inside. */
  steps: number[];
  /** The standard deviation of their place. */
  deviation: number;
  /** One more than `watts`. */
  bounds: number[];
  watts: number[];
}

interface Plan {
  side: EdgeWindow["side"];
  group: string;
  steps_s: number[];
  deviation_s: number;
  times_s: number[];
}

/** How far the bins' bounds lie from the edge, in units of a sample or of a third of the lag. */
const BEFORE = [-16, -5, -2, -1, 0];
const INSIDE = [1, 2, 3, 4];
const AFTER = [0, 1, 2, 3, 4, 6, 9, 14, 24];
const UNITS_PER_DECAY = 3;
/** A window takes no more than this share of the stay beside it. */
const MAX_OF_STAY = 0.45;
/** A shorter event, in samples, has no room for a window at each end. */
const MIN_SPLIT = 5;

function planWindows(event: Neighbourhood, period_s: number, { delay_s, decay_s }: Lag): Plan[] {
  const unit_s = Math.max(period_s, decay_s / UNITS_PER_DECAY, event.deviation_s);
  const [start_s, end_s] = [event.start_s + delay_s - decay_s, event.end_s + delay_s - decay_s];
  const half_s = (end_s - start_s) / 2;
  const before = BEFORE.map((units) => start_s + Math.max(units * unit_s, -MAX_OF_STAY * event.before_s));
  const head = INSIDE.map((units) => start_s + Math.min(units * unit_s, half_s));
  const tail = INSIDE.map((units) => end_s - Math.min(units * unit_s, half_s)).reverse();
  const after = AFTER.map((units) => end_s + Math.min(units * unit_s, MAX_OF_STAY * event.after_s));
  const plan = (side: Plan["side"], steps_s: number[], times_s: number[]): Plan => {
    return { side, group: `${side} ${event.step.name}`, steps_s, times_s, deviation_s: event.deviation_s };
  };
  if (2 * half_s < MIN_SPLIT * Math.max(period_s, event.deviation_s)) {
    return [plan("whole", [event.start_s, event.end_s], before.concat(head, tail, after))];
  }
  return [plan("start", [event.start_s], before.concat(head)), plan("end", [event.end_s], tail.concat(after))];
}

function windowOf(
  { side, group, steps_s, times_s, deviation_s }: Plan,
  readings: Readings,
  first: number,
  period_s: number,
): EdgeWindow {
  const origin_s = at(readings.times, first);
  const [bounds, watts]: [number[], number[]] = [[0], []];
  for (let point = first + 1; point < first + times_s.length; point++) {
    const power_W = powerSpanned(readings, point - 1, point);
    if (Number.isNaN(power_W)) continue;
    watts.push(power_W);
    bounds.push(((readings.times[point] as number) - origin_s) / period_s);
  }
  return {
    side,
    group,
    steps: steps_s.map((step_s) => (step_s - origin_s) / period_s),
    deviation: deviation_s / period_s,
    bounds,
    watts,
  };
}

/** The windows that suit a lag, in bins of whole samples. */
export async function readWindows(
  { trace, survey: { period_s } }: SurveyedTrace,
  events: readonly Neighbourhood[],
  lag: Lag,
): Promise<EdgeWindow[]> {
  const plans = events.flatMap((event) => planWindows(event, period_s, lag));
  const times = Float64Array.from(plans.flatMap(({ times_s }) => times_s));
  const [readings] = await readEnergies(trace, [{ times, snap: () => "back" }]);
  let next = 0;
  return plans.map((plan) => {
    const window = windowOf(plan, readings, next, period_s);
    next += plan.times_s.length;
    return window;
  });
}
