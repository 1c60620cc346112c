import { cached } from "../../core/cached.js";
import { WattomataError } from "../../core/errors.js";
import { bookAll, type Ledger } from "./ledger.js";
import { atPower, type Component, inSequence, type Mixture, merged, reduce, weighted, weightOf } from "./mixture.js";
import type { Situation } from "./system.js";

/** All that can come of running a piece of a workload from one situation. */
export interface Outcome {
  /** The energy and time of the ways that end in each situation. All weights together are 1. */
  ends: ReadonlyMap<Situation, Mixture>;
  ledger: Ledger;
}

export type Step = (from: Situation) => Outcome;

const MOST_SITUATIONS = 5000;
const FEW_COMPONENTS = 4;
/** Work counts the components that are made. */
const MOST_WORK = 3e7;
const WORK_OF_A_STEP = 20;
const WORK_OF_AN_OPTION = 50;
/** Ways that are less likely than this are dropped before their weights underflow. */
const IMPOSSIBLE = 1e-100;

function nothingAt(situation: Situation): Outcome {
  return { ends: new Map([[situation, [atPower(0, 0)]]]), ledger: new Map() };
}

export function remembering(step: Step): Step {
  const outcomes = new Map<Situation, Outcome>();
  return (from) => cached(outcomes, from, () => step(from));
}

/** The means and covariances of the whole. */
export function totalOf({ ends }: Outcome): Component {
  return merged([...ends.values()].flat());
}

export const TOO_MANY_COMBINATIONS = "the random values of this workload have too many combinations";

export function tooManyCombinations(): WattomataError {
  return new WattomataError(TOO_MANY_COMBINATIONS, {
    nextStep: "Draw fewer variables at once, and draw the settings that a device keeps from a few values with choice.",
  });
}

/** Puts outcomes together, within limits on the work. */
export class Combiner {
  private work = 0;

  /** For loops, whose work grows with the square of the components. It keeps no more than `detail`. */
  readonly coarse: Combiner;

  /** An outcome keeps `detail` components, or a few for each of its ends, up to `spare` in all. */
  constructor(
    private readonly detail: number,
    private readonly spare = FEW_COMPONENTS * detail,
  ) {
    this.coarse = spare > 0 ? new Combiner(detail, 0) : this;
  }

  private spend(work: number): void {
    this.work += work;
    if (this.work > MOST_WORK) throw tooManyCombinations();
  }

  sequence(from: Situation, steps: Iterable<Step>): Outcome {
    let outcome = nothingAt(from);
    for (const step of steps) outcome = this.followedBy(outcome, step);
    return outcome;
  }

  /** It takes over the ledger of `first`, which nothing else holds. */
  private followedBy(first: Outcome, next: Step): Outcome {
    const ends = new Map<Situation, Mixture>();
    const { ledger } = first;
    for (const [middle, before] of first.ends) {
      const second = next(middle);
      this.spend(WORK_OF_A_STEP);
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
    const ends = new Map<Situation, Mixture>();
    const ledger: Ledger = new Map();
    for (const option of possible) {
      const outcome = outcomeOf(option);
      this.spend(WORK_OF_AN_OPTION);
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

  /** Takes over `ends`, whose components nothing else holds. */
  private settled(ends: Map<Situation, Mixture>, ledger: Ledger): Outcome {
    if (ends.size > MOST_SITUATIONS) throw tooManyCombinations();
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
