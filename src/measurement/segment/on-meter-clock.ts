import { groupBy, thinned } from "../../core/arrays.js";
import { extent, mean, robustDeviation } from "../../core/statistics.js";
import { type Aligned, callsIn, MAX_RESIDUALS } from "./align.js";
import type { ChannelPulses } from "./by-order.js";
import { againstMarker, estimateLag } from "./edges/lag.js";
import { seenEdges } from "./edges/refine.js";
import { type Lag, type PlacedCall, type SurveyedTrace, shifted } from "./placement.js";
import type { TimedStep } from "./replay.js";

/** The standard deviation of times that are only roughly on the meter's clock. */
const ROUGH_DEVIATION_S = 1e-3;
/** In samples. */
const SURE_DEVIATION = 0.15;
/** The scatter of rough times passes for a lag, so the lag is fitted again to the events as they have been moved. */
const MORE_ROUNDS = 2;

function asTheyAre(steps: readonly TimedStep[], deviation_s: number): PlacedCall[] {
  return steps.map((step) => ({ step, start_s: step.time.start_s, end_s: step.time.end_s, deviation_s }));
}

/** For events whose times are the marker's own edges. */
export async function alignToPulses(
  recording: SurveyedTrace,
  steps: readonly TimedStep[],
  { channel, inverted }: Omit<ChannelPulses, "pulses">,
): Promise<Aligned> {
  const deviation_s = recording.survey.period_s / Math.sqrt(12);
  const placed = asTheyAre(steps, deviation_s);
  const lag = againstMarker(await estimateLag(recording, placed), recording.survey.period_s);

  const fit = { rateError: 0, residual_s: deviation_s, shareUsed: 1, lag_s: Math.max(0, lag.delay_s), residuals: [] };
  return {
    stretches: [placed],
    lag,
    unique: false,
    strayPulses: [],
    alignment: { anchor: "marker", marker: channel, inverted, ...fit },
  };
}

/** Moves each event to where its own edges are seen. One that shows none stays as it is. */
async function movedToEdges(recording: SurveyedTrace, rough: readonly PlacedCall[], lag: Lag): Promise<PlacedCall[]> {
  const { period_s } = recording.survey;
  const byEvent = groupBy(await seenEdges(recording, rough, lag), ({ event }) => event);
  return rough.map((event) => {
    const own = byEvent.get(event.step.event) ?? [];
    const shifts = own.map(({ meter_s, board_s }) => meter_s - lag.delay_s - board_s);
    const [min_s, max_s] = extent(shifts);
    if (shifts.length === 0 || max_s - min_s > period_s) return event;
    // An edge inside a call may be taken for its end, unless both ends agree or one rectangle fits closely.
    const isSure = own.length > 1 || own.every(({ variance }) => variance < (SURE_DEVIATION * period_s) ** 2);
    return { ...shifted(event, mean(shifts)), deviation_s: isSure ? SURE_DEVIATION * period_s : event.deviation_s };
  });
}

/** For events that are each on the meter's clock to a millisecond or two. */
export async function alignEachAlone(recording: SurveyedTrace, steps: readonly TimedStep[]): Promise<Aligned> {
  const rough = asTheyAre(steps, ROUGH_DEVIATION_S);
  const fitTo = async (events: readonly PlacedCall[], near?: Lag): Promise<{ lag: Lag; placed: PlacedCall[] }> => {
    const seen = await estimateLag(recording, events, near);
    const lag = { ...seen, delay_s: seen.decay_s };
    return { lag, placed: await movedToEdges(recording, rough, lag) };
  };
  const movedOf = (events: readonly PlacedCall[]): PlacedCall[] =>
    events.filter((event, index) => event !== rough[index]);
  let { lag, placed } = await fitTo(rough);
  for (let round = 0; round < MORE_ROUNDS; round++) ({ lag, placed } = await fitTo(movedOf(placed), lag));
  const moved = movedOf(placed);
  const residuals = moved.map(({ step, start_s }): [number, number] => [start_s, start_s - step.time.start_s]);
  return {
    stretches: [placed],
    lag,
    unique: false,
    strayPulses: [],
    alignment: {
      anchor: "log",
      rateError: 0,
      residual_s: robustDeviation(residuals.map(([, shift_s]) => shift_s)) || 0,
      shareUsed: callsIn(moved.map(({ step }) => step)) / callsIn(steps),
      lag_s: lag.delay_s,
      residuals: [...thinned(residuals, MAX_RESIDUALS)],
    },
  };
}
