import { at, firstWhere, groupBy, thinned } from "../../../core/arrays.js";
import { clamp, median, sum, weightedMedian } from "../../../core/statistics.js";
import { type ParameterEstimate, ResponseStep } from "./response-fit.js";
import type { EdgeWindow } from "./windows.js";

// Times count in samples. The resolution is one sample and the decay time.
const MIN_DECAY = 0.02;
const MAX_STEPS = 6;
const ROBUST_ROUNDS = 8;
const MIN_FOR_SCATTER = 5;
const CLEAR_OF_STEP = 0.25;
const MAX_DECAY_WINDOWS = 50;
/** A load that lies further inside its call has a shape of its own. */
const MAX_MARGIN = 0.15;
// These are shares of the resolution.
/** No edge is so ideal that it tells the lag more closely than this. */
const IDEAL = 0.003;
/** Groups whose single windows give a value this closely have equal votes. */
const GOOD_FIT = 0.02;
/** Groups this close together have seen the same edge. */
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

interface GroupEstimate extends ParameterEstimate {
  windows: number;
  side?: EdgeWindow["side"];
}

export interface PooledFit {
  delay: number;
  decay: number;
  /** How far the delay may be off: two standard errors, and what a second decay or the calls' two sides leave open. */
  uncertainty: number;
  /** The share of the windows whose group shows an edge at this delay. */
  support: number;
}

type LagGuess = Pick<PooledFit, "delay" | "decay">;

interface FittedGroup {
  group: Group;
  equations: ResponseStep;
}

function ofGroup({ windows }: Group, estimate: ParameterEstimate): GroupEstimate {
  return { ...estimate, windows: windows.length, side: at(windows, 0).side };
}

/** A mean with Student's weights, which starts from the weighted median and gives little weight to what lies far from it. */
function robustMean(all: readonly GroupEstimate[], resolution: number): ParameterEstimate | undefined {
  const usable = all.filter(({ value, variance }) => variance >= 0 && Number.isFinite(value + variance));
  const estimates = usable.map(({ value, variance }) => ({ value, variance: variance + (IDEAL * resolution) ** 2 }));
  // The error that a load's own shape makes does not average out, so a group counts by how well one window fits.
  const start = weightedMedian(
    usable.map(({ value, variance, windows }) => ({
      value,
      weight: 1 / (variance * windows + (GOOD_FIT * resolution) ** 2),
    })),
  );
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
function difference(a: ParameterEstimate, b: ParameterEstimate, errors = SIGNIFICANT): number {
  const apart = Math.abs(a.value - b.value);
  return apart ** 2 > errors ** 2 * (a.variance + b.variance) ? apart : 0;
}

/**
 * A load starts some instructions after its call and ends some before it, so the starts give a later delay than the
 * ends. The delay lies between them, where a robust mean would take whichever side fits a little better.
 */
function betweenSides(
  agreeing: readonly GroupEstimate[],
  resolution: number,
): { value: number; margin: number } | undefined {
  const [starts, ends] = ["start", "end"].map((own) =>
    robustMean(
      agreeing.filter(({ side }) => side === own),
      resolution,
    ),
  );
  if (!starts || !ends || difference(starts, ends) === 0) return undefined;
  const margin = (starts.value - ends.value) / 2;
  return margin > 0 && margin < MAX_MARGIN ? { value: ends.value + margin, margin } : undefined;
}

/** The part of a window that lies after its last step, where the meter closes in on the state by itself. */
function afterLastStep(window: EdgeWindow, onset: number): EdgeWindow {
  const after = at(window.steps, window.steps.length - 1) + Math.max(onset, 0) + CLEAR_OF_STEP;
  const first = firstWhere(window.bounds.length, (bin) => at(window.bounds, bin) >= after);
  const bounds = window.bounds.slice(first).map((bound) => bound - at(window.bounds, first));
  return { ...window, steps: [], bounds, watts: window.watts.slice(first) };
}

/**
 * How much the decay should grow. A load that ramps up or trails off looks like a lag, so the calls' ends decide, and
 * the time after them alone where that shows a quicker decay.
 */
function decayGrowth(showing: readonly FittedGroup[], { delay, decay }: LagGuess): ParameterEstimate | undefined {
  const ends = showing.filter(({ group }) => at(group.windows, 0).side !== "start");
  const bySteps = robustMean(
    (ends.length > 0 ? ends : showing).map(({ group, equations }) =>
      ofGroup(group, equations.freeing("delay").change("decay")),
    ),
    1 + decay,
  );
  const afterwards = robustMean(
    ends.map(({ group }) => {
      const windows = thinned(group.windows, MAX_DECAY_WINDOWS).map((window) => afterLastStep(window, delay - decay));
      return { ...ResponseStep.of(windows, { delay: decay, decay, tail: 0 }).change("decay"), windows: windows.length };
    }),
    1 + decay,
  );
  const isQuicker = bySteps && afterwards && afterwards.value < bySteps.value && difference(afterwards, bySteps, 2) > 0;
  return isQuicker ? afterwards : bySteps;
}

/** Moves the common decay and each group's delay one step. Undefined if no group shows an edge. */
function improve(groups: readonly Group[], last: LagGuess, maxDecay: number): PooledFit | undefined {
  const { decay } = last;
  const resolution = 1 + decay;
  const showing = groups.flatMap((group) => {
    const equations = ResponseStep.of(group.windows, { delay: group.delay, decay, tail: 0 });
    const shows = equations.change("delay").variance * group.windows.length < (SHOWS * resolution) ** 2;
    return shows ? [{ group, equations }] : [];
  });
  const growth = decayGrowth(showing, last);
  if (!growth) return undefined;
  const grown = Math.min(clamp(growth.value, Math.max(decay / 3, MIN_DECAY) - decay, resolution), maxDecay - decay);
  const [plain, loose]: [GroupEstimate[], GroupEstimate[]] = [[], []];
  for (const { group, equations } of showing) {
    const free = equations.freeing("decay").freeing("tail").change("delay");
    loose.push(ofGroup(group, { ...free, value: group.delay + free.value }));
    const { value, variance } = equations.change("delay");
    const reach = Math.abs(grown) + resolution / 2;
    group.delay += clamp(value + equations.delayPerDecay() * grown, -reach, reach);
    // A few windows fit well wherever their events were put.
    const placing = group.windows.length < MIN_FOR_SCATTER ? at(group.windows, 0).deviation ** 2 : 0;
    plain.push(ofGroup(group, { value: group.delay, variance: variance + placing / group.windows.length }));
  }
  const delay = robustMean(plain, resolution);
  if (!delay) return undefined;
  delay.variance += growth.variance * median(showing.map(({ equations }) => equations.delayPerDecay() ** 2));
  const agrees = (_: unknown, index: number): boolean => difference(at(plain, index), delay) < ALIKE * resolution;
  const agreeing = showing.filter(agrees);
  const withTail = robustMean(loose.filter(agrees), resolution) ?? delay;
  const modelError = Math.min(difference(delay, withTail), MAX_MODEL_ERROR * resolution);
  const between = betweenSides(plain.filter(agrees), resolution);
  return {
    delay: (between ?? delay).value,
    decay: decay + grown,
    uncertainty: Math.hypot(2 * Math.sqrt(delay.variance), Math.max(modelError, between?.margin ?? 0)),
    support: sum(agreeing.map(({ group }) => group.windows.length)) / sum(groups.map(({ windows }) => windows.length)),
  };
}

/** Whether windows that were cut for one lag no longer suit the other. */
export function isFarFrom(a: LagGuess, b: LagGuess): boolean {
  const grown = b.decay - a.decay;
  return Math.abs(grown) + Math.abs(b.delay - a.delay - grown) > 1 + a.decay / 2;
}

/** Fits one lag to all the windows, from the guess that they were cut for. It stops where it leaves them behind. */
export function fitPooled(windows: readonly EdgeWindow[], guess: LagGuess, maxDecay: number): PooledFit | undefined {
  const alike = [...groupBy(windows, ({ group }) => group).values()];
  const groups = alike.map((own) => ({ windows: own, delay: guess.delay }));
  let last = { ...guess, decay: Math.max(guess.decay, MIN_DECAY) };
  for (let step = 1; ; step++) {
    const fit = improve(groups, last, maxDecay);
    if (!fit || step === MAX_STEPS || isFarFrom(guess, fit)) return fit;
    if (Math.hypot(fit.delay - last.delay, fit.decay - last.decay) < SETTLED * (1 + fit.decay)) return fit;
    last = fit;
  }
}
