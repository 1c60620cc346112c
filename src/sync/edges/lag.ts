import { at, range } from "../../core/arrays.js";
import { sum } from "../../core/statistics.js";
import { powerSpanned, readEnergies } from "../meter/energy.js";
import type { Lag, Placed, Recording } from "../placement.js";
import { thinned, weightedMedian } from "../sorted.js";
import { type Excerpt, type Neighbourhood, neighbourhoods, readExcerpts } from "./excerpts.js";
import { fitEdge } from "./response.js";

/** The lag belongs to the bench, so a part of a long recording shows it. */
const MOST_SAMPLES = 10e6;
const LEAST_EVENTS = 200;
/** The delay is wanted to a share of a call, not of a sample, so a slower meter needs more events. */
const EVENTS_PER_SECOND_OF_PERIOD = 8e6;
const [LEAST_FITTED, MOST_FITTED] = [240, 2000];
const EXCERPTS_FOR_DECAY = 40;
const TAIL_BINS = 20;
/** A lag is sure once it has stopped moving and explains this share of the edges. */
const SURE_SHARE = 0.4;
const MOST_ROUNDS = 4;
/** The decay time is searched to this share of a sample, or of itself. */
const [SAMPLE_PRECISION, OWN_PRECISION] = [0.06, 0.003];
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** How long the excess after each event takes to fall to 1/e, in bins that grow geometrically: right to a factor of 2. */
async function roughDecay({ trace, survey }: Recording, all: readonly Neighbourhood[]): Promise<number> {
  const { period_s } = survey;
  const events = all.filter(({ after_s }) => after_s > 8 * period_s);
  const times = events.flatMap(({ end_s, after_s }) => [
    ...range(TAIL_BINS + 1).map((bin) => end_s + period_s * (after_s / 2 / period_s) ** (bin / TAIL_BINS)),
    end_s + 0.9 * after_s,
  ]);
  const [readings] = await readEnergies(trace, [{ times: Float64Array.from(times), snap: () => "forward" }]);
  const tails = events.flatMap((_, index) => {
    const first = index * (TAIL_BINS + 2);
    const settled_W = powerSpanned(readings, first + TAIL_BINS, first + TAIL_BINS + 1);
    const bins = range(TAIL_BINS)
      .map((bin) => ({
        point: first + bin,
        excess_W: powerSpanned(readings, first + bin, first + bin + 1) - settled_W,
      }))
      .filter(({ excess_W }) => !Number.isNaN(excess_W));
    const initial_W = bins[0]?.excess_W ?? 0;
    const fallen = bins.find(({ excess_W }) => excess_W / initial_W < 1 / Math.E);
    if (!fallen) return [];
    return [{ value: at(readings.times, fallen.point) - at(readings.times, first), weight: Math.abs(initial_W) }];
  });
  return Math.max(period_s / 2, (weightedMedian(tails) ?? 0) - period_s / 2);
}

/** Golden-section search on the logarithm of the decay time. */
function likeliestDecay(excerpts: readonly Excerpt[], most_s: number, period_s: number): number {
  const probe = (x: number): { x: number; evidence: number } => ({
    x,
    evidence: sum(excerpts.map((excerpt) => fitEdge(excerpt, Math.exp(x)).evidence)),
  });
  let [low, high] = [Math.log(most_s / 100), Math.log(most_s)];
  let [left, right] = [probe(high - GOLDEN * (high - low)), probe(low + GOLDEN * (high - low))];
  while (high - low > OWN_PRECISION && Math.exp(high) - Math.exp(low) > SAMPLE_PRECISION * period_s) {
    if (left.evidence >= right.evidence) {
      [high, right] = [right.x, left];
      left = probe(high - GOLDEN * (high - low));
    } else {
      [low, left] = [left.x, right];
      right = probe(low + GOLDEN * (high - low));
    }
  }
  return Math.exp((low + high) / 2);
}

/** The typical shift of the clear edges: a median, since a load may start late in its call or end early. */
function typicalShift(excerpts: readonly Excerpt[], decay_s: number): number {
  const shifts = excerpts.flatMap((excerpt) => {
    const { shift_s, variance, isClear } = fitEdge(excerpt, decay_s);
    return isClear ? [{ value: shift_s, weight: 1 / (variance + excerpt.event.spread_s ** 2) }] : [];
  });
  return weightedMedian(shifts) ?? 0;
}

/** A sample of the excerpts that show an edge. All are looked at only if few of them do. */
function someClear(excerpts: readonly Excerpt[], decay_s: number): readonly Excerpt[] {
  const clearOf = (some: readonly Excerpt[]): Excerpt[] => some.filter((excerpt) => fitEdge(excerpt, decay_s).isClear);
  const sample = clearOf(thinned(excerpts, EXCERPTS_FOR_DECAY));
  return sample.length >= EXCERPTS_FOR_DECAY / 2 ? sample : thinned(clearOf(excerpts), EXCERPTS_FOR_DECAY);
}

/** Fits the lag, and looks again through windows that suit it, until it stays. Undefined if no edge is clear. */
async function closeIn(
  recording: Recording,
  events: readonly Neighbourhood[],
  guess_s: number,
): Promise<{ lag: Lag; isSure: boolean } | undefined> {
  const { period_s } = recording.survey;
  let lag: Lag = { delay_s: 0, decay_s: guess_s };
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const excerpts = await readExcerpts(recording, events, lag);
    const clear = someClear(excerpts, lag.decay_s);
    if (clear.length === 0) return round === 0 ? undefined : { lag, isSure: false };

    const decay_s = likeliestDecay(clear, 3 * lag.decay_s + period_s, period_s);
    const hasSettled = Math.abs(decay_s - lag.decay_s) < Math.max(0.5 * period_s, 0.2 * decay_s);
    const shift_s = typicalShift(hasSettled ? excerpts : clear, decay_s);

    lag = { delay_s: lag.delay_s + shift_s, decay_s };
    if (hasSettled && Math.abs(shift_s) < period_s + 0.2 * decay_s) {
      const sample = thinned(excerpts, EXCERPTS_FOR_DECAY);
      return {
        lag,
        isSure: sample.filter((excerpt) => fitEdge(excerpt, decay_s).isClear).length > SURE_SHARE * sample.length,
      };
    }
  }
  return { lag, isSure: false };
}

/** The supply's time constant, and how much later than `placed` says the meter sees the edges. */
export async function estimateLag(recording: Recording, placed: readonly Placed[]): Promise<Lag> {
  const { period_s, from_s, to_s } = recording.survey;
  const inside = placed.filter(({ start_s, end_s }) => start_s > from_s && end_s < to_s);
  const until_s = (inside[0]?.start_s ?? 0) + MOST_SAMPLES * period_s;
  const early = inside.filter(({ start_s }, index) => index < LEAST_EVENTS || start_s < until_s);
  const fitted = Math.min(Math.max(Math.round(EVENTS_PER_SECOND_OF_PERIOD * period_s), LEAST_FITTED), MOST_FITTED);
  const events = thinned(neighbourhoods(early), fitted);
  const rough_s = await roughDecay(recording, events);
  // A state that starts high looks like a long lag at first, but under a long lag no edge would be sharp.
  const sharp = rough_s > 2 * period_s ? await closeIn(recording, events, period_s / 2) : undefined;
  if (sharp?.isSure) return sharp.lag;
  return ((await closeIn(recording, events, rough_s)) ?? sharp)?.lag ?? { delay_s: 0, decay_s: 0 };
}
