// A simulated product line whose size is an exact sum. The tests draw on it too.
import { at, range } from "../../src/core/arrays.js";
import { seededRandom } from "../../src/core/random.js";
import { sum } from "../../src/core/statistics.js";
import type { Row, Samples } from "../../src/model/dataset/types.js";

export interface ProductLine {
  options: number;
  interactions: number;
  builds: number;
  /** The most bytes of padding that a build gains at random. */
  padding?: number;
}

const BASE = 24_000;

/** A fifth of the options cost nothing, and every fifth is visible only while the one before it is on. */
export function sampleProductLine({ options, interactions, builds, padding = 0 }: ProductLine, seed: number): Samples {
  const random = seededRandom(seed);
  const cost = (): number => Math.round(16 * 200 ** random.uniform());
  const costs = range(options).map(() => (random.uniform() < 0.2 ? 0 : cost()));
  const pairs = range(interactions).map(() => ({ both: random.shuffled(range(options)).slice(0, 2), cost: cost() }));
  const rows = range(builds).map((): Row => {
    const drawn = range(options).map(() => random.pick(["y", "n"]));
    return drawn.map((value, option) => (option % 5 === 4 && drawn[option - 1] === "n" ? undefined : value));
  });
  const sizeOf = (row: Row): number =>
    BASE +
    sum(costs.filter((_, option) => at(row, option) === "y")) +
    sum(pairs.filter(({ both }) => both.every((option) => at(row, option) === "y")).map((pair) => pair.cost));
  const parameters = range(options).map((option) => `OPTION_${String(option).padStart(4, "0")}`);
  const values = rows.map(sizeOf).map((size) => size + random.below(padding + 1));
  return { parameters, rows, values };
}
