import { groupBy } from "../core/arrays.js";
import { extent, mean, robustDeviation } from "../core/statistics.js";
import { type Aligned, MOST_RESIDUALS } from "./align.js";
import type { ChannelPulses } from "./by-order.js";
import { estimateLag } from "./edges/lag.js";
import { seenEdges } from "./edges/refine.js";
import type { Placed, Recording } from "./placement.js";
import type { TimedStep } from "./replay.js";
import { thinned } from "./sorted.js";

/** The standard deviation of times that are only roughly on the meter's clock. */
const ROUGH_SPREAD_S = 1e-3;
/** In samples. */
const SURE_SPREAD = 0.15;

function asTheyAre(steps: readonly TimedStep[], spread_s: number): Placed[] {
  return steps.map((step) => ({ step, start_s: step.time.start_s, end_s: step.time.end_s, spread_s }));
}

/** For events whose times are the marker's own edges.  */
export async function alignToPulses(
  recording: Recording,
  steps: readonly TimedStep[],
  { channel, inverted }: Omit<ChannelPulses, "pulses">,
): Promise<Aligned> {
  const spread_s = recording.survey.period_s / Math.sqrt(12);
  const placed = asTheyAre(steps, spread_s);
  const lag = await estimateLag(recording, placed);

  const fit = { rateError: 0, residual_s: spread_s, shareUsed: 1, lag_s: Math.max(0, lag.delay_s), residuals: [] };
  return {
    stretches: [placed],
    lag,
    unique: false,
    strayPulses: [],
    alignment: { anchor: "marker", marker: channel, inverted, ...fit },
  };
}

/** For events that are each on the meter's clock to a millisecond or two. Each moves to where its own edges are seen. */
export async function alignEachAlone(recording: Recording, steps: readonly TimedStep[]): Promise<Aligned> {
  const { period_s } = recording.survey;
  const rough = asTheyAre(steps, ROUGH_SPREAD_S);
  const { decay_s } = await estimateLag(recording, rough);
  const fixes = await seenEdges(recording, rough, { delay_s: decay_s, decay_s });
  const byEvent = groupBy(fixes, ({ event }) => event);
  const residuals: Array<[number, number]> = [];
  const placed = rough.map((event): Placed => {
    const own = byEvent.get(event.step.event) ?? [];
    const shifts = own.map(({ meter_s, board_s }) => meter_s - decay_s - board_s);
    const [least_s, most_s] = extent(shifts);
    if (shifts.length === 0 || most_s - least_s > period_s) return event;
    const shift_s = mean(shifts);
    residuals.push([event.start_s, shift_s]);
    // An edge inside a call may be taken for its end, unless both ends agree or one rectangle fits closely.
    const isSure = own.length > 1 || own.every(({ variance }) => variance < (SURE_SPREAD * period_s) ** 2);
    const spread_s = isSure ? SURE_SPREAD * period_s : event.spread_s;
    return { ...event, start_s: event.start_s + shift_s, end_s: event.end_s + shift_s, spread_s };
  });
  const calls = steps.filter(({ kind }) => kind === "call");
  return {
    stretches: [placed],
    lag: { delay_s: decay_s, decay_s },
    unique: false,
    strayPulses: [],
    alignment: {
      anchor: "log",
      rateError: 0,
      residual_s: robustDeviation(residuals.map(([, shift_s]) => shift_s)) || 0,
      shareUsed: mean(calls.map(({ event }) => Number(byEvent.has(event)))),
      lag_s: decay_s,
      residuals: [...thinned(residuals, MOST_RESIDUALS)],
    },
  };
}
