import { thinned } from "../../../core/arrays.js";
import { clamp, median } from "../../../core/statistics.js";
import { type Lag, MIN_DECAYS, type Placed, type SurveyedTrace } from "../placement.js";
import { isUndamaged, type Neighbourhood, neighbourhoods } from "./neighbourhoods.js";
import { fitPooled, isFarFrom, type PooledFit } from "./pooled-fit.js";
import { readWindows } from "./windows.js";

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
const MAX_READINGS = 10;
/** Where no edge shows, the lag is not known to better than a sample. */
const UNSEEN: PooledFit = { delay: 0, decay: 0, uncertainty: 1, support: 0 };

function eventsToFit({ survey }: SurveyedTrace, placed: readonly Placed[]): readonly Neighbourhood[] {
  // The board notices an interrupt late.
  const usable = neighbourhoods(placed).filter(
    (event) =>
      !event.step.interrupt && Math.min(event.before_s, event.after_s) > -survey.period_s && isUndamaged(survey, event),
  );
  const until_s = (usable[0]?.start_s ?? 0) + MAX_SAMPLES * survey.period_s;
  const early = usable.filter(({ start_s }, index) => index < MIN_EVENTS || start_s < until_s);
  return thinned(early, clamp(Math.round(EVENTS_PER_SECOND_OF_PERIOD * survey.period_s), MIN_FITTED, MAX_FITTED));
}

function lagOf({ delay, decay, uncertainty }: PooledFit, period_s: number): Lag {
  return { delay_s: delay * period_s, decay_s: decay * period_s, uncertainty_s: uncertainty * period_s };
}

/** Fits the lag, and looks again through windows that suit it, until it stays. */
async function closeIn(
  recording: SurveyedTrace,
  events: readonly Neighbourhood[],
  guess: PooledFit,
): Promise<PooledFit> {
  let last = guess;
  for (let reading = 0; reading < MAX_READINGS; reading++) {
    const fit = fitPooled(await readWindows(recording, events, lagOf(last, recording.survey.period_s)), last);
    if (!fit) break;
    if (!isFarFrom(last, fit)) return fit;
    last = fit;
  }
  return UNSEEN;
}

/** The supply's time constant, and how much later than `placed` says the meter sees the edges. */
export async function estimateLag(recording: SurveyedTrace, placed: readonly Placed[], near?: Lag): Promise<Lag> {
  const { period_s } = recording.survey;
  const events = eventsToFit(recording, placed);
  const stay = median(events.map(({ after_s }) => after_s)) / period_s;
  const guesses = near
    ? [{ delay: near.delay_s / period_s, decay: near.decay_s / period_s }]
    : [SHARP, ...SLOW.filter(({ decay }) => MIN_DECAYS * decay < stay), ...LATE];
  let best = UNSEEN;
  for (const guess of guesses) {
    const fit = await closeIn(recording, events, { ...UNSEEN, ...guess });
    if (fit.support > FAR_MORE * best.support) best = fit;
    if (best.support >= SURE_SUPPORT) break;
  }
  return best === UNSEEN && near ? near : lagOf(best, period_s);
}
