import { at, groupBy } from "../../../core/arrays.js";
import { clamp, median, sum, weightedMedian } from "../../../core/statistics.js";
import { NormalEquations, type ParameterEstimate } from "./normal-equations.js";
import type { EdgeWindow } from "./windows.js";

// Times count in samples. The resolution is one sample and the decay time.
const MIN_DECAY = 0.02;
const MAX_STEPS = 6;
const ROBUST_ROUNDS = 8;
// These are shares of the resolution.
/** No edge is so ideal that it tells the lag more closely than this. */
const IDEAL = 0.003;
/** Groups this close together have seen the same edge. In a vote, none counts as surer than this. */
const ALIKE = 0.15;
/** A group shows an edge if a single window of it gives the delay this closely. */
const SHOWS = 0.6;
/** A response of another shape moves the delay by no more than this. */
const MAX_MODEL_ERROR = 0.2;
/** A step this small leaves nothing for the next one to do. */
const SETTLED = 0.02;
/** In standard errors: where an estimate has lost half of its weight, and where a difference is no longer chance. */
const [HALF_WEIGHT, SIGNIFICANT] = [2, 4];

/** Like edges. They have a delay of their own, since a load may start late in its call or end early. */
interface Group {
  windows: EdgeWindow[];
  delay: number;
}

export interface PooledFit {
  delay: number;
  decay: number;
  /** How far the delay may be off: two standard errors, and what a response with a second decay would change. */
  uncertainty: number;
  /** The share of the windows whose group shows an edge at this delay. */
  support: number;
}

/** The value that most estimates agree on, however sure the others are: a mean with Student's weights. */
function robustMean(all: readonly ParameterEstimate[], resolution: number): ParameterEstimate | undefined {
  const estimates = all
    .filter(({ value, variance }) => variance >= 0 && Number.isFinite(value + variance))
    .map(({ value, variance }) => ({ value, variance: variance + (IDEAL * resolution) ** 2 }));
  const votes = estimates.map(({ value, variance }) => ({ value, weight: 1 / (variance + (ALIKE * resolution) ** 2) }));
  const start = weightedMedian(votes);
  if (start === undefined) return undefined;
  const agreed = { value: start, variance: 0 };
  for (let round = 0; round < ROBUST_ROUNDS; round++) {
    const misses = estimates.map(({ value }) => value - agreed.value);
    const weights = estimates.map(({ variance }, index) => 1 / (variance + (at(misses, index) / HALF_WEIGHT) ** 2));
    const total = sum(weights);
    const pulls = misses.map((miss, index) => (miss * at(weights, index)) / total);
    agreed.value += sum(pulls);
    agreed.variance = Math.max(1 / total, sum(pulls.map((pull) => pull * pull)));
  }
  return agreed;
}

/** How far apart two estimates are, if that is beyond chance. */
function difference(a: ParameterEstimate, b: ParameterEstimate): number {
  const apart = Math.abs(a.value - b.value);
  return apart ** 2 > SIGNIFICANT ** 2 * (a.variance + b.variance) ? apart : 0;
}

/** Moves the common decay and each group's delay one step. Undefined if no group shows an edge. */
function improve(groups: readonly Group[], decay: number): PooledFit | undefined {
  const resolution = 1 + decay;
  const showing = groups.flatMap((group) => {
    const equations = NormalEquations.of(group.windows, { delay: group.delay, decay, tail: 0 });
    const shows = equations.change("delay").variance * group.windows.length < (SHOWS * resolution) ** 2;
    return shows ? [{ group, equations }] : [];
  });
  const growths = showing.map(({ equations }) => equations.freeing("delay").change("decay"));
  const growth = robustMean(growths, resolution);
  if (!growth) return undefined;
  const grown = clamp(growth.value, Math.max(decay / 3, MIN_DECAY) - decay, resolution);
  const [plain, loose]: [ParameterEstimate[], ParameterEstimate[]] = [[], []];
  for (const { group, equations } of showing) {
    const free = equations.freeing("decay").freeing("tail").change("delay");
    loose.push({ ...free, value: group.delay + free.value });
    const { value, variance } = equations.change("delay");
    const reach = Math.abs(grown) + resolution / 2;
    group.delay += clamp(value + equations.delayPerDecay() * grown, -reach, reach);
    plain.push({ value: group.delay, variance });
  }
  const delay = robustMean(plain, resolution);
  if (!delay) return undefined;
  delay.variance += growth.variance * median(showing.map(({ equations }) => equations.delayPerDecay() ** 2));
  const modelError = Math.min(difference(delay, robustMean(loose, resolution) ?? delay), MAX_MODEL_ERROR * resolution);
  const agreeing = showing.filter((_, index) => difference(at(plain, index), delay) < ALIKE * resolution);
  return {
    delay: delay.value,
    decay: decay + grown,
    uncertainty: Math.hypot(2 * Math.sqrt(delay.variance), modelError),
    support: sum(agreeing.map(({ group }) => group.windows.length)) / sum(groups.map(({ windows }) => windows.length)),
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
  const alike = [...groupBy(windows, ({ group }) => group).values()];
  const groups = alike.map((own) => ({ windows: own, delay: guess.delay }));
  let last = { ...guess, decay: Math.max(guess.decay, MIN_DECAY) };
  for (let step = 1; ; step++) {
    const fit = improve(groups, last.decay);
    if (!fit || step === MAX_STEPS || isFarFrom(guess, fit)) return fit;
    if (Math.hypot(fit.delay - last.delay, fit.decay - last.decay) < SETTLED * (1 + fit.decay)) return fit;
    last = fit;
  }
}
