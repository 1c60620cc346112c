import { at, groupBy } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { sum } from "../../../core/statistics.js";
import type { Chance } from "./bind.js";
import { type Grain, tooManyCombinations } from "./limits.js";
import type { Situation } from "./system.js";

/**
 * Situations that differ in a drawn setting, and are followed as one. Each statement still runs from every member, so
 * expected values stay right. What is lost is that a member which cost more will do so again.
 */
export interface Blend {
  members: ReadonlyArray<Chance<Situation>>;
}

/** Where a piece of a workload starts or ends. */
export type Standing = Situation | Blend;

const MAX_MEMBERS = 5000;
/** Shares that agree in this many digits differ by rounding only. */
const DIGITS = 10;

export function membersOf(standing: Standing): ReadonlyArray<Chance<Situation>> {
  return "members" in standing ? standing.members : [{ value: standing, probability: 1 }];
}

/** Gives one object for each blend, so that a loop meets again those that it has met. */
export class Blender {
  private readonly blends = new Map<string, Blend>();

  /**
   * About the share of a variance that is lost where draws fall into `count` blends. Equal groups of a uniform draw lose
   * 1 / (count² − 1) (Sheppard, 1898), and those of a normal draw about twice that.
   */
  lostVariance(count: number): number {
    return this.blends.size > 0 ? 1.5 / (count ** 2 - 1) : 0;
  }

  /** The weights of `parts` need not add up to 1. */
  blend(parts: ReadonlyArray<Chance<Standing>>): Standing {
    const weights = new Map<Situation, number>();
    for (const part of parts) {
      for (const { value, probability } of membersOf(part.value)) {
        weights.set(value, (weights.get(value) ?? 0) + part.probability * probability);
      }
    }
    if (weights.size > MAX_MEMBERS) throw tooManyCombinations();
    const total = sum([...weights.values()]);
    const members = Array.from(weights, ([value, weight]) => ({ value, probability: weight / total }));
    if (members.length === 1) return at(members, 0).value;
    members.sort((a, b) => a.value.id - b.value.id);
    const key = members.map(({ value, probability }) => `${value.id}:${probability.toPrecision(DIGITS)}`).join();
    return cached(this.blends, key, () => ({ members }));
  }

  /**
   * `ends` holds where each value of a draw can lead. An end that only one value leads to has kept that value. This
   * gives those ends the blends to go by, each for one run of neighbouring values.
   */
  blendsOfDraw(ends: ReadonlyArray<ReadonlyArray<Chance<Standing>>>, grain: Grain): Map<Standing, Standing> {
    const byEnd = groupBy(ends.flat(), ({ value }) => value);
    const own = ends.map((all) => all.filter(({ value }) => byEnd.get(value)?.length === 1)).filter((all) => all[0]);
    if (own.length <= grain.blends) return new Map();
    const count = grain.isOneBlend ? 1 : grain.blends;
    const runs = groupBy(
      own.flatMap((all, index) =>
        all.map((end, way) => ({ ...end, run: Math.floor((index * count) / own.length), way })),
      ),
      ({ run, way }) => way * count + run,
    );
    return new Map(
      [...runs.values()].flatMap((run) => {
        const blend = this.blend(run);
        return run.map(({ value }): [Standing, Standing] => [value, blend]);
      }),
    );
  }
}
