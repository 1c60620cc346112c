import { groupBy } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import type { Chance } from "./bind.js";
import { Blender, membersOf, type Standing } from "./blend.js";
import { bookAll, type Ledger } from "./ledger.js";
import { type Grain, tooManyCombinations } from "./limits.js";
import { atPower, type Component, inSequence, type Mixture, merged, reduce, weighted, weightOf } from "./mixture.js";
import type { Situation } from "./system.js";

/** All that can come of running a piece of a workload from one situation. */
export interface Outcome {
  /** The energy and time of the ways that end in each situation. All weights together are 1. */
  ends: ReadonlyMap<Standing, Mixture>;
  ledger: Ledger;
}

export type OutcomeStep = (from: Standing) => Outcome;

const MAX_ENDS = 5000;
const FEW_COMPONENTS = 4;
/** What these take, in the time that making a component does. */
const WORK_OF_A_STEP = 20;
const WORK_OF_AN_OPTION = 50;
/** Ways that are less likely than this are dropped before their weights underflow. */
const IMPOSSIBLE = 1e-100;

function nothingAt(standing: Standing): Outcome {
  return { ends: new Map([[standing, [atPower(0, 0)]]]), ledger: new Map() };
}

export function remembering(step: OutcomeStep): OutcomeStep {
  const outcomes = new Map<Standing, Outcome>();
  return (from) => cached(outcomes, from, () => step(from));
}

export function chancesOf({ ends }: Outcome, factor = 1): Array<Chance<Standing>> {
  return Array.from(ends, ([value, mixture]) => ({ value, probability: factor * weightOf(mixture) }));
}

export function situationsAfter({ ends }: Outcome): Situation[] {
  return [...ends.keys()].flatMap(membersOf).map(({ value }) => value);
}

/** The means and covariances of the whole. */
export function totalOf({ ends }: Outcome): Component {
  return merged([...ends.values()].flat());
}

/** Puts outcomes together, within limits on the work. */
export class Combiner {
  private work = 0;
  private readonly blender = new Blender();

  /** For loops, whose work grows with the square of the components. It keeps no more than `detail`. */
  readonly coarse: Combiner;

  /** An outcome keeps `detail` components, or a few for each of its ends, up to `spare` in all. */
  constructor(
    private readonly detail: number,
    readonly grain: Grain,
    private readonly spare = FEW_COMPONENTS * detail,
  ) {
    this.coarse = spare > 0 ? new Combiner(detail, grain, 0) : this;
  }

  private spend(work: number): void {
    this.work += work;
    if (this.work > this.grain.work) throw tooManyCombinations();
  }

  sequence(from: Standing, steps: Iterable<OutcomeStep>): Outcome {
    let outcome = nothingAt(from);
    for (const step of steps) outcome = this.followedBy(outcome, step);
    return outcome;
  }

  /** It takes over the ledger of `first`, which nothing else holds. */
  private followedBy(first: Outcome, next: OutcomeStep): Outcome {
    const ends = new Map<Standing, Mixture>();
    const { ledger } = first;
    for (const [middle, before] of first.ends) {
      const second = next(middle);
      this.spend(WORK_OF_A_STEP + second.ledger.size);
      bookAll(ledger, second.ledger, weightOf(before));
      for (const [end, after] of second.ends) {
        const mixture = ends.get(end) ?? [];
        if (mixture.length === 0) ends.set(end, mixture);
        for (const a of before) for (const b of after) mixture.push(inSequence(a, b));
        this.spend(before.length * after.length);
      }
    }
    return this.settled(ends, ledger);
  }

  /** One of several outcomes, each with its probability. */
  oneOf<T extends { probability: number }>(options: readonly T[], outcomeOf: (option: T) => Outcome): Outcome {
    const possible = options.filter(({ probability }) => probability > 0);
    if (possible.length === 1) return outcomeOf(possible[0] as T);
    const ends = new Map<Standing, Mixture>();
    const ledger: Ledger = new Map();
    for (const option of possible) {
      const outcome = outcomeOf(option);
      this.spend(WORK_OF_AN_OPTION + outcome.ledger.size);
      bookAll(ledger, outcome.ledger, option.probability);
      for (const [end, parts] of outcome.ends) {
        const mixture = ends.get(end) ?? [];
        ends.set(end, mixture);
        for (const part of parts) mixture.push(weighted(part, option.probability));
        this.spend(parts.length);
      }
    }
    return this.settled(ends, ledger);
  }

  /** One of the outcomes of a draw's values. Where many of them last, they end in blends. */
  drawn<T extends { probability: number }>(options: readonly T[], outcomeOf: (option: T) => Outcome): Outcome {
    if (options.length <= this.grain.blends) return this.oneOf(options, outcomeOf);
    const ends: Array<Array<Chance<Standing>>> = [];
    const whole = this.oneOf(options, (option) => {
      const outcome = outcomeOf(option);
      ends.push(chancesOf(outcome, option.probability));
      return outcome;
    });
    const blends = this.blender.blendsOfDraw(ends, this.grain);
    return blends.size === 0 ? whole : this.regrouped(whole, (end) => blends.get(end) ?? end);
  }

  /** A step that knows only situations, taken from each member of a blend. Their ends are a blend again. */
  fromEachMember(from: Standing, step: (from: Situation) => Outcome): Outcome {
    if (!("members" in from)) return step(from);
    const whole = this.oneOf(from.members, ({ value }) => step(value));
    const blend = this.blender.blend(chancesOf(whole));
    return this.regrouped(whole, () => blend);
  }

  /** Where `from` stands once each of its situations has been changed at no cost. */
  changed(from: Standing, change: (situation: Situation) => Situation): Standing {
    if (!("members" in from)) return change(from);
    return this.blender.blend(from.members.map(({ value, probability }) => ({ value: change(value), probability })));
  }

  /**
   * A whole run, with the spread given back that its blends have lost. That is a share of the spread which they have
   * kept: what the run has more than `inOneBlend`, where the values of each such draw are all followed together.
   */
  widened(outcome: Outcome, inOneBlend: () => Outcome): Outcome {
    const share = this.blender.lostVariance(this.grain.blends);
    if (share === 0) return outcome;
    const [whole, rest] = [totalOf(outcome), totalOf(inOneBlend())];
    const energyVariance = share * Math.max(0, whole.energyVariance - rest.energyVariance);
    const timeVariance = share * Math.max(0, whole.timeVariance - rest.timeVariance);
    const most = Math.sqrt(energyVariance * timeVariance);
    const covariance = Math.max(-most, Math.min(most, share * (whole.covariance - rest.covariance)));
    const lost = { ...atPower(0, 0), energyVariance, timeVariance, covariance };
    const widen = (mixture: Mixture): Mixture => mixture.map((part) => inSequence(part, lost));
    return { ...outcome, ends: new Map(Array.from(outcome.ends, ([end, mixture]) => [end, widen(mixture)])) };
  }

  /** It takes over an outcome that `oneOf` has just made of several. */
  private regrouped({ ends, ledger }: Outcome, newEnd: (end: Standing) => Standing): Outcome {
    const groups = groupBy(ends, ([end]) => newEnd(end));
    return this.settled(
      new Map(Array.from(groups, ([end, group]) => [end, group.flatMap(([, parts]) => parts)])),
      ledger,
    );
  }

  /** Takes over `ends`, whose components nothing else holds. */
  private settled(ends: Map<Standing, Mixture>, ledger: Ledger): Outcome {
    if (ends.size > MAX_ENDS) throw tooManyCombinations();
    const most = Math.floor(Math.max(1, this.detail / ends.size, Math.min(FEW_COMPONENTS, this.spare / ends.size)));
    let total = 0;
    for (const [end, mixture] of ends) {
      const possible = mixture.filter(({ weight }) => weight > IMPOSSIBLE);
      total += weightOf(possible);
      if (possible.length > 0) ends.set(end, reduce(possible, most));
      else ends.delete(end);
    }
    // Doubling would double the rounding error of the weights each time.
    for (const mixture of ends.values()) for (const component of mixture) component.weight /= total;
    return { ends, ledger };
  }
}
