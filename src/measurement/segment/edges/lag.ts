import { thinned } from "../../../core/arrays.js";
import { clamp, median } from "../../../core/statistics.js";
import { type Lag, MIN_DECAYS, type PlacedCall, type SurveyedTrace } from "../placement.js";
import { decayLimit } from "./decay-limit.js";
import { isUndamaged, type Neighbourhood, neighbourhoods } from "./neighbourhoods.js";
import { fitPooled, isFarFrom, type PooledFit } from "./pooled-fit.js";
import { decayLimitWithinCalls } from "./steepest-fall.js";
import { type EdgeWindow, readWindows } from "./windows.js";

/** The lag belongs to the bench, so a part of a long recording shows it. */
const MAX_SAMPLES = 10e6;
const MIN_EVENTS = 200;
/** The delay is wanted to a share of a call, not of a sample, so a slower meter needs more events. */
const EVENTS_PER_SECOND_OF_PERIOD = 8e6;
const [MIN_FITTED, MAX_FITTED] = [240, 2000];
/** Where the search starts, in samples: at a sharp supply, at ever slower ones, and at meters that deliver late. */
const SHARP = { delay: 0.5, decay: 0.5 };
const SLOW = [10, 100, 1000, 10_000].map((decay) => ({ delay: decay, decay }));
const LATE = [5, 9].map((delay) => ({ delay, decay: 1 }));
/** A state that starts high looks like a long lag, so a later guess must explain this many times more edges. */
const FAR_MORE = 1.5;
/** A lag that explains this share of the edges ends the search. */
const SURE_SUPPORT = 0.5;
const QUICK_DECAY = 2;
const MAX_READINGS = 10;
/** Rectangular calls agree on the delay at least this often. Others miss it by up to this share of a sample. */
const [MIN_AGREEMENT_OF_PLAIN_CALLS, MAX_SHAPE_ERROR] = [0.7, 0.35];
/** As a share of a sample and the lag. */
const MIN_UNCERTAINTY = 0.02;
/** In samples. Of a quicker decay, only that it is quick is known. */
const MIN_VISIBLE_DECAY = 0.15;
/** A lag that is less certain than this share of itself and a sample comes from the calls' own shapes. */
const MAX_UNCERTAINTY = 1;
/** Where no edge shows, the lag is not known to better than a sample. */
const UNSEEN: PooledFit = { delay: 0, decay: 0, uncertainty: 1, support: 0 };

function eventsToFit({ survey }: SurveyedTrace, placed: readonly PlacedCall[]): readonly Neighbourhood[] {
  // The board notices an interrupt late.
  const usable = neighbourhoods(placed, survey).filter(
    (event) =>
      !event.step.interrupt && Math.min(event.before_s, event.after_s) > -survey.period_s && isUndamaged(survey, event),
  );
  const until_s = (usable[0]?.start_s ?? 0) + MAX_SAMPLES * survey.period_s;
  const early = usable.filter(({ start_s }, index) => index < MIN_EVENTS || start_s < until_s);
  return thinned(early, clamp(Math.round(EVENTS_PER_SECOND_OF_PERIOD * survey.period_s), MIN_FITTED, MAX_FITTED));
}

function lagOf({ delay, decay, uncertainty, support }: PooledFit, period_s: number): Lag {
  return {
    delay_s: delay * period_s,
    decay_s: decay * period_s,
    uncertainty_s: uncertainty * period_s,
    agreement: support,
  };
}

/** Fits the lag, and looks again through windows that suit it, until it stays. */
async function refitLag(
  recording: SurveyedTrace,
  events: readonly Neighbourhood[],
  guess: PooledFit,
  maxDecay: number,
  firstWindows?: EdgeWindow[],
): Promise<PooledFit> {
  let last = guess;
  for (let reading = 0; reading < MAX_READINGS; reading++) {
    const known = reading === 0 ? firstWindows : undefined;
    const fit = fitPooled(
      known ?? (await readWindows(recording, events, lagOf(last, recording.survey.period_s))),
      last,
      maxDecay,
    );
    if (!fit) break;
    if (!isFarFrom(last, fit)) return fit.uncertainty < MAX_UNCERTAINTY * (1 + fit.decay) ? fit : UNSEEN;
    last = fit;
  }
  return UNSEEN;
}

/** The longest decay that the trace allows, in samples. Where the calls' ends show a quick one, that is enough. */
async function maxDecayOf(
  recording: SurveyedTrace,
  events: readonly Neighbourhood[],
  windows: readonly EdgeWindow[],
): Promise<number> {
  const limit = decayLimit(windows);
  return limit < QUICK_DECAY ? limit : Math.min(limit, await decayLimitWithinCalls(recording, events));
}

/** The supply's time constant, and how much later than `placed` says the meter sees the edges. */
export async function estimateLag(recording: SurveyedTrace, placed: readonly PlacedCall[], near?: Lag): Promise<Lag> {
  const { period_s } = recording.survey;
  const events = eventsToFit(recording, placed);
  const stay = median(events.map(({ after_s }) => after_s)) / period_s;
  const sharpWindows = near
    ? undefined
    : await readWindows(recording, events, lagOf({ ...UNSEEN, ...SHARP }, period_s));
  const limit = sharpWindows
    ? await maxDecayOf(recording, events, sharpWindows)
    : (near?.maxDecay_s ?? Number.POSITIVE_INFINITY) / period_s;
  const guesses = near
    ? [{ delay: near.delay_s / period_s, decay: near.decay_s / period_s }]
    : [SHARP, ...SLOW.filter(({ decay }) => MIN_DECAYS * decay < stay && decay < limit), ...LATE];
  let best = UNSEEN;
  for (const guess of guesses) {
    const windows = guess === SHARP ? sharpWindows : undefined;
    const fit = await refitLag(recording, events, { ...UNSEEN, ...guess }, limit, windows);
    // The windows end with their stays, and cannot show a lag that is longer.
    if (fit.decay < stay && fit.support > FAR_MORE * best.support) best = fit;
    // Calls with shapes of their own agree less, and then the steepest falls confirm the decay.
    const isConfirmed = limit < 2 * best.decay + 1;
    if (best.support >= (isConfirmed ? SURE_SUPPORT / 2 : SURE_SUPPORT)) break;
  }
  // Of a decay that is quicker than a sample and stops at its limit, only that limit is known.
  if (limit < 1 && best.decay > 0.99 * limit) best = { ...best, decay: limit / 2 };
  return best === UNSEEN && near ? near : { ...lagOf(best, period_s), maxDecay_s: limit * period_s };
}

/**
 * Calls that have shapes of their own disagree about the delay by a fraction of a sample. Against a marker, a delay so
 * close to the decay is taken to be the decay, as it is for any meter that reads its pins and its current together.
 */
export function againstMarker(lag: Lag, period_s: number): Lag {
  const onset_s = Math.abs(lag.delay_s - lag.decay_s);
  if (lag.agreement > MIN_AGREEMENT_OF_PLAIN_CALLS || lag.agreement === 0 || onset_s > MAX_SHAPE_ERROR * period_s)
    return lag;
  const delay_s = lag.decay_s > MIN_VISIBLE_DECAY * period_s ? lag.decay_s : clamp(lag.delay_s, 0, lag.decay_s);
  return { ...lag, delay_s, uncertainty_s: Math.hypot(onset_s, MIN_UNCERTAINTY * (period_s + lag.decay_s)) };
}
