import { at, range } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { type Random, seededRandom } from "../../core/random.js";
import { sum } from "../../core/statistics.js";
import type { Configuration } from "../../core/values.js";
import { type SearchAxis, stepsFrom } from "./axis.js";

export interface Score {
  /** One for each goal. Less is better. */
  costs: number[];
  /** How far it is from meeting the requirements: 0 if it does, and infinite if it cannot run at all. */
  shortfall: number;
}

export interface SearchPoint<S extends Score> {
  indices: number[];
  score: S;
}

export interface SearchOptions {
  /** The maximum number of combinations that are tried. */
  maxTrials: number;
  seed: number;
}

/** A local search gives up after this many rounds an axis that found nothing better. */
const PATIENCE = 12;

/** Of two that cost the same, the one with the earlier values wins, so that what does not matter stays off. */
function isBetter(one: SearchPoint<Score>, other: SearchPoint<Score>, goal: number): boolean {
  const [a, b] = [one.score, other.score];
  if (a.shortfall !== b.shortfall) return a.shortfall < b.shortfall;
  const order = [goal, ...a.costs.keys()].find((index) => a.costs[index] !== b.costs[index]);
  return order === undefined ? sum(one.indices) < sum(other.indices) : at(a.costs, order) < at(b.costs, order);
}

/** The trials that meet the requirements, the best in the first goal first. */
export function ranked<S extends Score>(trials: Iterable<SearchPoint<S>>): Array<SearchPoint<S>> {
  return [...trials]
    .filter(({ score }) => score.shortfall === 0)
    .sort((a, b) => Number(isBetter(b, a, 0)) - Number(isBetter(a, b, 0)));
}

/** Those that no other beats in both of two goals. */
export function paretoFront<S extends Score>(trials: Iterable<SearchPoint<S>>): Array<SearchPoint<S>> {
  let lowest = Number.POSITIVE_INFINITY;
  return ranked(trials).filter(({ score }) => {
    const cost = at(score.costs, 1);
    const isGain = lowest - cost > 1e-12 * Math.abs(cost);
    if (isGain) lowest = cost;
    return isGain;
  });
}

export function configurationAt(axes: readonly SearchAxis[], indices: readonly number[]): Configuration {
  return new Map(axes.map((axis, index) => [axis.name, axis.valueAt(at(indices, index))]));
}

/** Tries every combination where `maxTrials` allows, and else runs an iterated local search (Lourenço et al., 2003). */
export class Search<S extends Score> {
  readonly trials = new Map<string, SearchPoint<S>>();
  readonly combinations: number;
  private readonly random: Random;

  constructor(
    private readonly axes: readonly SearchAxis[],
    private readonly scoreOf: (configuration: Configuration) => S,
    private readonly options: SearchOptions,
    private readonly observer: Observer,
  ) {
    this.combinations = axes.reduce((product, { count }) => product * count, 1);
    this.random = seededRandom(options.seed);
  }

  run(goals: number): void {
    const { maxTrials } = this.options;
    if (this.combinations <= maxTrials) for (const number of range(this.combinations)) this.attempt(this.nth(number));
    else if (goals === 1) this.improve(0, maxTrials);
    else {
      this.improve(0, maxTrials / 4);
      this.improve(1, maxTrials / 2);
      this.widenFront();
    }
    this.observer.progress({ task: "searching", done: 1, total: 1 });
  }

  private nth(number: number): number[] {
    let rest = number;
    return this.axes.map(({ count }) => {
      const index = rest % count;
      rest = Math.floor(rest / count);
      return index;
    });
  }

  private attempt(indices: number[]): SearchPoint<S> {
    const key = indices.join();
    const known = this.trials.get(key);
    if (known) return known;
    const trial = { indices, score: this.scoreOf(configurationAt(this.axes, indices)) };
    this.trials.set(key, trial);
    const total = Math.min(this.combinations, this.options.maxTrials);
    this.observer.progress({ task: "searching", done: this.trials.size, total });
    return trial;
  }

  /** Moves along one axis after another until none gains, or `limit` trials are spent. */
  private descend(start: number[], goal: number, limit: number): SearchPoint<S> {
    let best = this.attempt(start);
    for (let before: SearchPoint<S> | undefined; before !== best; ) {
      before = best;
      for (const position of this.random.shuffled(range(this.axes.length))) {
        if (this.trials.size >= limit) return best;
        const { indices } = best;
        for (const index of stepsFrom(at(this.axes, position), at(indices, position))) {
          const trial = this.attempt(indices.with(position, index));
          if (isBetter(trial, best, goal)) best = trial;
        }
      }
    }
    return best;
  }

  private improve(goal: number, limit: number): void {
    const anywhere = (): number[] => this.axes.map(({ count }) => this.random.below(count));
    let best = this.descend(anywhere(), goal, limit);
    for (let idle = 0; idle < PATIENCE * this.axes.length && this.trials.size < limit; idle++) {
      const found = this.descend(idle % 4 === 3 ? anywhere() : this.perturbed(best.indices), goal, limit);
      if (isBetter(found, best, goal)) [best, idle] = [found, -1];
    }
  }

  /** Several axes moved at once, which gets past a requirement that blocks each of them alone. */
  private perturbed(indices: number[]): number[] {
    const moved = [...indices];
    for (const position of this.random.shuffled(range(indices.length)).slice(0, 2 + this.random.below(3))) {
      const index = at(indices, position);
      moved[position] = this.random.pick(stepsFrom(at(this.axes, position), index)) ?? index;
    }
    return moved;
  }

  /** Tries the neighbours of the front's members, in rounds, until there are no new ones. */
  private widenFront(): void {
    const explored = new Set<SearchPoint<S>>();
    for (let size = -1; size < explored.size; ) {
      size = explored.size;
      const fresh = paretoFront(this.trials.values()).filter((trial) => !explored.has(trial));
      for (const trial of this.random.shuffled(fresh).slice(0, 8)) {
        explored.add(trial);
        for (const [position, axis] of this.axes.entries()) {
          if (this.trials.size >= this.options.maxTrials) return;
          for (const index of stepsFrom(axis, at(trial.indices, position)))
            this.attempt(trial.indices.with(position, index));
        }
      }
    }
  }
}
