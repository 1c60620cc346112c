import fc from "fast-check";
import { derivative, inv, multiply, transpose } from "mathjs";
import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { covarianceAt } from "../../../src/core/numerics/covariance.js";
import { NormalEquations } from "../../../src/core/numerics/gauss-newton.js";
import { jacobianColumn, minimise } from "../../../src/core/numerics/levenberg-marquardt.js";
import { seededRandom } from "../../../src/core/random.js";

const FREE = { low: -Infinity, high: Infinity };
const xs = range(12).map((index) => index + 1);
const decay = ([a, b, k], x) => a + b * Math.exp(-x / k);
const problem = (truth, bounds = [FREE, FREE, FREE]) => ({
  residuals: (point) => Float64Array.from(xs, (x) => decay(point, x) - decay(truth, x)),
  bounds,
  linear: [0, 1],
});
const symbolic = ["a", "b", "k"].map((name) => derivative("a + b * exp(-x / k)", name).compile());
const jacobian = ([a, b, k]) => symbolic.map((slope) => xs.map((x) => slope.evaluate({ a, b, k, x })));
const near = (values, digits = 6) => [...values].map((value) => expect.closeTo(value, digits));
const positive = fc.double({ min: 1, max: 9, noNaN: true });

it("differentiates as mathjs does symbolically", () => {
  fc.assert(
    fc.property(positive, positive, positive, (...point) => {
      for (const [index, expected] of jacobian(point).entries())
        expect([...jacobianColumn(problem([1, 2, 3]), point, index)]).toEqual(near(expected));
    }),
    { seed: 1, numRuns: 20 },
  );
});

it("finds a decay's constants from a poor start, and stops at a bound", () => {
  expect(minimise(problem([2, 7, 4]), [0, 0, 40]).point).toEqual(near([2, 7, 4]));
  expect(minimise(problem([2, 7, 4], [FREE, FREE, { low: 5, high: 50 }]), [0, 0, 40]).point[2]).toBe(5);
});

it("gives the inverse of JᵀJ as the covariance", () => {
  const rows = jacobian([2, 7, 4]);
  const { covariance, undetermined } = covarianceAt(problem([2, 7, 4]), [2, 7, 4]);
  expect(covariance.flat()).toEqual(near(inv(multiply(rows, transpose(rows))).flat(), 5));
  expect(undetermined).toEqual([]);
});

it("names the unknowns that only their product determines", () => {
  const residuals = ([a, b, c]) => Float64Array.from(xs, (x) => a * b * x + c - 6 * x);
  expect(covarianceAt({ residuals, bounds: [FREE, FREE, FREE], linear: [2] }, [2, 3, 0]).undetermined).toEqual([0, 1]);
});

it("gives an unknown the same step after the others are eliminated as when all move together", () => {
  const random = seededRandom(1);
  const block = () => range(4).map(() => Float64Array.from(xs, () => random.normal()));
  const equations = new NormalEquations(3).add(block()).add(block(), 5);
  expect(equations.eliminating(0).eliminating(2).step([1])[0]).toBeCloseTo(equations.step([0, 1, 2])[1], 12);
});
