import { groupBy } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { type Resolution, TooManyCombinationsError } from "./limits.js";
import { Lumper } from "./lumping.js";
import { atPower, type Component, inSequence, type Mixture, merged, reduce, weighted, weightOf } from "./mixture.js";
import { type ChainState, membersOf, type SystemState, type Weighted } from "./states.js";
import { addUsage, type Usage } from "./usage.js";

/** The distribution of results of running a piece of a workload from one state. */
export interface Outcome {
  /** The energy and time of the paths that end in each state. All weights together are 1. */
  ends: ReadonlyMap<ChainState, Mixture>;
  usage: Usage;
}

export type OutcomeStep = (from: ChainState) => Outcome;

const MAX_ENDS = 5000;
const FEW_COMPONENTS = 4;
/** What these take, in the time that making a component does. */
const WORK_OF_A_STEP = 20;
const WORK_OF_AN_OPTION = 50;
/** Paths that are less likely than this are dropped before their weights underflow. */
const IMPOSSIBLE = 1e-100;

function nothingAt(state: ChainState): Outcome {
  return { ends: new Map([[state, [atPower(0, 0)]]]), usage: new Map() };
}

export function memoized(step: OutcomeStep): OutcomeStep {
  const outcomes = new Map<ChainState, Outcome>();
  return (from) => cached(outcomes, from, () => step(from));
}

export function weightedEndsOf({ ends }: Outcome, factor = 1): Array<Weighted<ChainState>> {
  return Array.from(ends, ([value, mixture]) => ({ value, probability: factor * weightOf(mixture) }));
}

export function systemStatesAfter({ ends }: Outcome): SystemState[] {
  return [...ends.keys()].flatMap(membersOf).map(({ value }) => value);
}

/** The means and covariances of the whole. */
export function totalOf({ ends }: Outcome): Component {
  return merged([...ends.values()].flat());
}

/** Puts outcomes together, within limits on the work. */
export class Combiner {
  private work = 0;
  private readonly lumper = new Lumper();

  /** For loops, whose work grows with the square of the components. It keeps no more than `detail`. */
  readonly coarse: Combiner;

  /** An outcome keeps `detail` components, or a few for each of its ends, up to `maxTotal` in all. */
  constructor(
    private readonly detail: number,
    readonly resolution: Resolution,
    private readonly maxTotal = FEW_COMPONENTS * detail,
  ) {
    this.coarse = maxTotal > 0 ? new Combiner(detail, resolution, 0) : this;
  }

  private countWork(work: number): void {
    this.work += work;
    if (this.work > this.resolution.work) throw new TooManyCombinationsError();
  }

  sequence(from: ChainState, steps: Iterable<OutcomeStep>, maxEnds = MAX_ENDS): Outcome {
    let outcome = nothingAt(from);
    for (const step of steps) outcome = this.followedBy(outcome, step, maxEnds);
    return outcome;
  }

  /** It changes the usage of `first`, which nothing else holds. */
  private followedBy(first: Outcome, next: OutcomeStep, maxEnds: number): Outcome {
    const ends = new Map<ChainState, Mixture>();
    const { usage } = first;
    for (const [middle, before] of first.ends) {
      const second = next(middle);
      this.countWork(WORK_OF_A_STEP + second.usage.size);
      addUsage(usage, second.usage, weightOf(before));
      for (const [end, after] of second.ends) {
        const mixture = ends.get(end) ?? [];
        if (mixture.length === 0) ends.set(end, mixture);
        for (const a of before) for (const b of after) mixture.push(inSequence(a, b));
        this.countWork(before.length * after.length);
      }
      if (ends.size > maxEnds) throw new TooManyCombinationsError();
    }
    return this.normalized(ends, usage);
  }

  /** One of several outcomes, each with its probability. */
  oneOf<T extends { probability: number }>(options: readonly T[], outcomeOf: (option: T) => Outcome): Outcome {
    const possible = options.filter(({ probability }) => probability > 0);
    if (possible.length === 1) return outcomeOf(possible[0] as T);
    const ends = new Map<ChainState, Mixture>();
    const usage: Usage = new Map();
    for (const option of possible) {
      const outcome = outcomeOf(option);
      this.countWork(WORK_OF_AN_OPTION + outcome.usage.size);
      addUsage(usage, outcome.usage, option.probability);
      for (const [end, parts] of outcome.ends) {
        const mixture = ends.get(end) ?? [];
        ends.set(end, mixture);
        for (const part of parts) mixture.push(weighted(part, option.probability));
        this.countWork(parts.length);
      }
    }
    return this.normalized(ends, usage);
  }

  /** One of the outcomes of a draw's values. Where they end in many different states, those are lumped. */
  drawn<T extends { probability: number }>(options: readonly T[], outcomeOf: (option: T) => Outcome): Outcome {
    if (options.length <= this.resolution.lumps) return this.oneOf(options, outcomeOf);
    const ends: Array<Array<Weighted<ChainState>>> = [];
    const whole = this.oneOf(options, (option) => {
      const outcome = outcomeOf(option);
      ends.push(weightedEndsOf(outcome, option.probability));
      return outcome;
    });
    const lumps = this.lumper.lumpsOfDraw(ends, this.resolution);
    return lumps.size === 0 ? whole : this.regrouped(whole, (end) => lumps.get(end) ?? end);
  }

  /** A step for exact states, taken from each member of a lump. Their ends are lumped again. */
  fromEachMember(from: ChainState, step: (from: SystemState) => Outcome): Outcome {
    if (!("members" in from)) return step(from);
    const whole = this.oneOf(from.members, ({ value }) => step(value));
    const lump = this.lumper.lump(weightedEndsOf(whole));
    return this.regrouped(whole, () => lump);
  }

  /** `from`, with each of its members changed at no cost. */
  changed(from: ChainState, change: (systemState: SystemState) => SystemState): ChainState {
    if (!("members" in from)) return change(from);
    return this.lumper.lump(from.members.map(({ value, probability }) => ({ value: change(value), probability })));
  }

  /**
   * A whole run, plus the variance that lumping has lost. That is a share of the variance between the lumps: what the
   * run has more than `inOneLump`, where the values of each such draw are all followed together.
   */
  withLostVariance(outcome: Outcome, inOneLump: () => Outcome): Outcome {
    const share = this.lumper.lostVariance(this.resolution.lumps);
    if (share === 0) return outcome;
    const [whole, rest] = [totalOf(outcome), totalOf(inOneLump())];
    const energyVariance = share * Math.max(0, whole.energyVariance - rest.energyVariance);
    const timeVariance = share * Math.max(0, whole.timeVariance - rest.timeVariance);
    const bound = Math.sqrt(energyVariance * timeVariance);
    const covariance = Math.max(-bound, Math.min(bound, share * (whole.covariance - rest.covariance)));
    const lost = { ...atPower(0, 0), energyVariance, timeVariance, covariance };
    const widen = (mixture: Mixture): Mixture => mixture.map((part) => inSequence(part, lost));
    return { ...outcome, ends: new Map(Array.from(outcome.ends, ([end, mixture]) => [end, widen(mixture)])) };
  }

  /** It takes over an outcome that `oneOf` has just made of several. */
  private regrouped({ ends, usage }: Outcome, newEnd: (end: ChainState) => ChainState): Outcome {
    const groups = groupBy(ends, ([end]) => newEnd(end));
    return this.normalized(
      new Map(Array.from(groups, ([end, group]) => [end, group.flatMap(([, parts]) => parts)])),
      usage,
    );
  }

  /** Takes over `ends`, whose components nothing else holds. */
  private normalized(ends: Map<ChainState, Mixture>, usage: Usage): Outcome {
    if (ends.size > MAX_ENDS) throw new TooManyCombinationsError();
    const maxComponents = Math.floor(
      Math.max(1, this.detail / ends.size, Math.min(FEW_COMPONENTS, this.maxTotal / ends.size)),
    );
    let total = 0;
    for (const [end, mixture] of ends) {
      const possible = mixture.filter(({ weight }) => weight > IMPOSSIBLE);
      total += weightOf(possible);
      if (possible.length > 0) ends.set(end, reduce(possible, maxComponents));
      else ends.delete(end);
    }
    // Doubling would double the rounding error of the weights each time.
    for (const mixture of ends.values()) for (const component of mixture) component.weight /= total;
    return { ends, usage };
  }
}
