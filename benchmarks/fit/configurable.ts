// Simulated configurable software: options that scale the time alone and in groups, so that no short formula fits.
import { at, range } from "../../src/core/arrays.js";
import { seededRandom } from "../../src/core/random.js";
import { sum } from "../../src/core/statistics.js";
import type { Samples } from "../../src/model/dataset/types.js";

const NUMBERS = [
  [1, 2, 4, 8, 16],
  [0, 32, 64, 128, 256, 512],
];

export function sampleConfigurable(count: number, options: number, seed: number): Samples {
  const random = seededRandom(seed);
  const width = options + NUMBERS.length;
  const effects = range(3 * width).map((index) => ({
    // Early parameters take part in more of the interactions.
    members: index < width ? [index] : range(2 + (index % 2)).map(() => Math.floor(width * random.uniform() ** 3)),
    size: 0.4 * random.normal() * random.uniform() ** 2,
  }));
  const rows = range(count).map(() => [
    ...NUMBERS.map((values) => random.pick(values)),
    ...range(options).map(() => random.below(2)),
  ]);
  const strength = (row: number[], index: number): number =>
    index < NUMBERS.length ? Math.sin(Math.log(1 + at(row, index))) : at(row, index);
  const logarithmOf = (row: number[]): number =>
    sum(effects.map(({ members, size }) => members.reduce((product, index) => product * strength(row, index), size)));
  return {
    parameters: range(width).map((index) => `p${String(index).padStart(2, "0")}`),
    rows,
    values: rows.map((row) => 20 + 10 * Math.exp(logarithmOf(row)) * (1 + 0.01 * random.normal())),
  };
}
