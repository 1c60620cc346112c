import { expect, it } from "vitest";
import { range } from "../../src/core/arrays.js";
import { seededRandom } from "../../src/core/random.js";
import { mean, median, quantile, robustDeviation, standardDeviation } from "../../src/core/statistics.js";
import { compareValues, parseValue } from "../../src/core/values.js";

it("gives known statistics", () => {
  expect([mean([1, 2, 6]), median([10, 1, 2, 4]), quantile([1, 2, 3, 4, 5], 0.9)]).toEqual([3, 3, 4.6]);
  expect(standardDeviation([1, 3, 5])).toBe(2);
  expect(robustDeviation([1, 2, 3, 4, 1000])).toBeCloseTo(1.4826, 4);
});

it("draws the same numbers for a seed, with the right moments", () => {
  const draws = (seed: number) => range(20_000).map(seededRandom(seed).normal);
  expect(draws(7)).toEqual(draws(7));
  expect(mean(draws(7))).toBeCloseTo(0, 1);
  expect(standardDeviation(draws(7))).toBeCloseTo(1, 1);
  expect(mean(range(4000).map((seed) => seededRandom(seed).uniform()))).toBeCloseTo(0.5, 1);
});

it("tells numbers from text", () => {
  expect(["1e3", " -2.5", "0x10", "", "NaN", "1,5"].map(parseValue)).toEqual([1000, -2.5, "0x10", "", "NaN", "1,5"]);
  expect(["b", 10, "B", 2].sort(compareValues)).toEqual([2, 10, "B", "b"]);
});
