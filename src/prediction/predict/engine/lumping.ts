import { at, groupBy } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { sum } from "../../../core/statistics.js";
import { type Resolution, TooManyCombinationsError } from "./limits.js";
import { type ChainState, type LumpedState, membersOf, type SystemState, type Weighted } from "./states.js";

const MAX_MEMBERS = 5000;
/** Shares that agree in this many digits differ by rounding only. */
const DIGITS = 10;

/** State aggregation. It gives one object for each lump, so that a loop recognises those that it has met. */
export class Lumper {
  private readonly lumps = new Map<string, LumpedState>();

  /**
   * About the share of a variance that is lost where draws fall into `count` lumps. Equal groups of a uniform draw lose
   * 1 / (count² − 1) (Sheppard, 1898), and those of a normal draw about twice that.
   */
  lostVariance(count: number): number {
    return this.lumps.size > 0 ? 1.5 / (count ** 2 - 1) : 0;
  }

  /** The weights of `parts` need not add up to 1. */
  lump(parts: ReadonlyArray<Weighted<ChainState>>): ChainState {
    const weights = new Map<SystemState, number>();
    for (const part of parts) {
      for (const { value, probability } of membersOf(part.value)) {
        weights.set(value, (weights.get(value) ?? 0) + part.probability * probability);
      }
    }
    if (weights.size > MAX_MEMBERS) throw new TooManyCombinationsError();
    const total = sum([...weights.values()]);
    const members = Array.from(weights, ([value, weight]) => ({ value, probability: weight / total }));
    if (members.length === 1) return at(members, 0).value;
    members.sort((a, b) => a.value.id - b.value.id);
    const key = members.map(({ value, probability }) => `${value.id}:${probability.toPrecision(DIGITS)}`).join();
    return cached(this.lumps, key, () => ({ members }));
  }

  /**
   * `ends` holds where each value of a draw can lead. An end that only one value leads to has kept that value. This
   * maps those ends to lumps, each for one run of neighbouring values.
   */
  lumpsOfDraw(
    ends: ReadonlyArray<ReadonlyArray<Weighted<ChainState>>>,
    resolution: Resolution,
  ): Map<ChainState, ChainState> {
    const byEnd = groupBy(ends.flat(), ({ value }) => value);
    const own = ends.map((all) => all.filter(({ value }) => byEnd.get(value)?.length === 1)).filter((all) => all[0]);
    if (own.length <= resolution.lumps) return new Map();
    const count = resolution.isOneLump ? 1 : resolution.lumps;
    const runs = groupBy(
      own.flatMap((all, index) =>
        all.map((end, path) => ({ ...end, run: Math.floor((index * count) / own.length), path })),
      ),
      ({ run, path }) => path * count + run,
    );
    return new Map(
      [...runs.values()].flatMap((run) => {
        const lump = this.lump(run);
        return run.map(({ value }): [ChainState, ChainState] => [value, lump]);
      }),
    );
  }
}
