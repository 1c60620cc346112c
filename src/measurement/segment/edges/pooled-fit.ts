import { at, groupBy } from "../../../core/arrays.js";
import { clamp, median, sum, weightedMedian } from "../../../core/statistics.js";
import { NormalEquations, type ParameterEstimate } from "./normal-equations.js";
import type { EdgeWindow } from "./windows.js";

// Times count in samples. The blur is one sample and the decay time.
const MIN_DECAY = 0.02;
const MAX_STEPS = 6;
const CONSENSUS_ROUNDS = 8;
// These are shares of the blur.
/** No edge is so ideal that it tells the lag more closely than this. */
const IDEAL = 0.003;
/** Families this close together have seen the same edge. In a vote, none counts as surer than this. */
const ALIKE = 0.15;
/** A family shows an edge if a single window of it gives the delay this closely. */
const SHOWS = 0.6;
/** A response of another shape moves the delay by no more than this. */
const MAX_MISFIT = 0.2;
/** A step this small leaves nothing for the next one to do. */
const SETTLED = 0.02;
/** In standard errors: where an estimate has lost half of its weight, and where a difference is no longer luck. */
const [HALF_WEIGHT, SIGNIFICANT] = [2, 4];

/** Like edges. They have a delay of their own, since a load may start late in its call or end early. */
interface Family {
  windows: EdgeWindow[];
  delay: number;
}

export interface PooledFit {
  delay: number;
  decay: number;
  /** How far the delay may be off: two standard errors, and what a response with a second decay would change. */
  doubt: number;
  /** The share of the windows whose family shows an edge at this delay. */
  support: number;
}

/** The value that most estimates agree on, however sure the others are: a mean with Student's weights. */
function consensus(all: readonly ParameterEstimate[], blur: number): ParameterEstimate | undefined {
  const estimates = all
    .filter(({ value, variance }) => variance >= 0 && Number.isFinite(value + variance))
    .map(({ value, variance }) => ({ value, variance: variance + (IDEAL * blur) ** 2 }));
  const votes = estimates.map(({ value, variance }) => ({ value, weight: 1 / (variance + (ALIKE * blur) ** 2) }));
  const start = weightedMedian(votes);
  if (start === undefined) return undefined;
  const agreed = { value: start, variance: 0 };
  for (let round = 0; round < CONSENSUS_ROUNDS; round++) {
    const misses = estimates.map(({ value }) => value - agreed.value);
    const weights = estimates.map(({ variance }, index) => 1 / (variance + (at(misses, index) / HALF_WEIGHT) ** 2));
    const total = sum(weights);
    const pulls = misses.map((miss, index) => (miss * at(weights, index)) / total);
    agreed.value += sum(pulls);
    agreed.variance = Math.max(1 / total, sum(pulls.map((pull) => pull * pull)));
  }
  return agreed;
}

/** How far apart two estimates are, if that is beyond luck. */
function difference(a: ParameterEstimate, b: ParameterEstimate): number {
  const apart = Math.abs(a.value - b.value);
  return apart ** 2 > SIGNIFICANT ** 2 * (a.variance + b.variance) ? apart : 0;
}

/** Moves the common decay and each family's delay one step. Undefined if no family shows an edge. */
function improve(families: readonly Family[], decay: number): PooledFit | undefined {
  const blur = 1 + decay;
  const showing = families.flatMap((family) => {
    const equations = NormalEquations.of(family.windows, { delay: family.delay, decay, tail: 0 });
    const shows = equations.change("delay").variance * family.windows.length < (SHOWS * blur) ** 2;
    return shows ? [{ family, equations }] : [];
  });
  const growths = showing.map(({ equations }) => equations.freeing("delay").change("decay"));
  const growth = consensus(growths, blur);
  if (!growth) return undefined;
  const grown = clamp(growth.value, Math.max(decay / 3, MIN_DECAY) - decay, blur);
  const [plain, loose]: [ParameterEstimate[], ParameterEstimate[]] = [[], []];
  for (const { family, equations } of showing) {
    const free = equations.freeing("decay").freeing("tail").change("delay");
    loose.push({ ...free, value: family.delay + free.value });
    const { value, variance } = equations.change("delay");
    const reach = Math.abs(grown) + blur / 2;
    family.delay += clamp(value + equations.delayPerDecay() * grown, -reach, reach);
    plain.push({ value: family.delay, variance });
  }
  const delay = consensus(plain, blur);
  if (!delay) return undefined;
  delay.variance += growth.variance * median(showing.map(({ equations }) => equations.delayPerDecay() ** 2));
  const misfit = Math.min(difference(delay, consensus(loose, blur) ?? delay), MAX_MISFIT * blur);
  const agreeing = showing.filter((_, index) => difference(at(plain, index), delay) < ALIKE * blur);
  return {
    delay: delay.value,
    decay: decay + grown,
    doubt: Math.hypot(2 * Math.sqrt(delay.variance), misfit),
    support:
      sum(agreeing.map(({ family }) => family.windows.length)) / sum(families.map(({ windows }) => windows.length)),
  };
}

/** Whether windows that were cut for one lag no longer suit the other. */
export function isFarFrom(a: Pick<PooledFit, "delay" | "decay">, b: Pick<PooledFit, "delay" | "decay">): boolean {
  const grown = b.decay - a.decay;
  return Math.abs(grown) + Math.abs(b.delay - a.delay - grown) > 1 + a.decay / 2;
}

/** Fits one lag to all the windows, from the guess that they were cut for. It stops where it leaves them behind. */
export function fitPooled(
  windows: readonly EdgeWindow[],
  guess: Pick<PooledFit, "delay" | "decay">,
): PooledFit | undefined {
  const groups = [...groupBy(windows, ({ family }) => family).values()];
  const families = groups.map((own) => ({ windows: own, delay: guess.delay }));
  let last = { ...guess, decay: Math.max(guess.decay, MIN_DECAY) };
  for (let step = 1; ; step++) {
    const fit = improve(families, last.decay);
    if (!fit || step === MAX_STEPS || isFarFrom(guess, fit)) return fit;
    if (Math.hypot(fit.delay - last.delay, fit.decay - last.decay) < SETTLED * (1 + fit.decay)) return fit;
    last = fit;
  }
}
