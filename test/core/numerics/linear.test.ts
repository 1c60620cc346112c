import fc from "fast-check";
import { inv, multiply, transpose } from "mathjs";
import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { factorise, invert } from "../../../src/core/numerics/cholesky.js";
import { leastSquares } from "../../../src/core/numerics/least-squares.js";
import { SweptRegression } from "../../../src/core/numerics/sweep.js";
import { seededRandom } from "../../../src/core/random.js";

function vectors(seed: number, count: number) {
  const random = seededRandom(seed);
  return range(count).map(() => Float64Array.from(range(15), () => random.normal()));
}

const near = (values: Iterable<number>) => [...values].map((value) => expect.closeTo(value, 8));

it("solves and inverts as mathjs does", () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 9 }), (seed, size) => {
      const [target, ...columns] = vectors(seed, size + 1);
      const rows = columns.map((column) => [...column]);
      const inverse = inv(multiply(rows, transpose(rows)));
      const fit = leastSquares(columns, target);
      expect([...fit.coefficients]).toEqual(near(multiply(inverse, multiply(rows, [...target]))));
      expect([...invert(fit.cholesky)]).toEqual(near(inverse.flat()));
    }),
  );
});

it("gives a dependent column no coefficient", () => {
  const [a, b] = vectors(1, 2);
  const sum = a.map((value, index) => value + b[index]);
  expect([...leastSquares([a, b, sum], sum).coefficients]).toEqual(near([1, 1, 0]));
});

it("sweeps columns in and out to the fit that least squares gives", () => {
  fc.assert(
    fc.property(fc.nat(), fc.array(fc.integer({ min: 1, max: 6 }), { maxLength: 20 }), (seed, toggles) => {
      const all = vectors(seed, 8);
      const regression = new SweptRegression(all[0]);
      for (const column of all.slice(1, 7)) regression.append(column);
      for (const index of toggles) regression.toggle(index);
      const [before, gain] = [regression.rss, regression.change(regression.append(all[7]))];
      regression.toggle(7);
      const fit = leastSquares(
        regression.members.map((index) => all[index]),
        all[0],
      );
      expect([regression.rss, before - gain]).toEqual(near([fit.rss, fit.rss]));
      expect([...regression.residuals()]).toEqual(near(fit.residuals));
    }),
  );
});

it.each([19, 20, 37, 48])("inverts %d rows block by block, and leaves out a dependent one", (size) => {
  const random = seededRandom(size);
  const rows = range(size).map(() => range(60).map(() => random.normal()));
  rows[17] = rows[2];
  const others = rows.toSpliced(17, 1);
  const cholesky = factorise(Float64Array.from(multiply(rows, transpose(rows)).flat()), size);
  const inverse = inv(multiply(others, transpose(others))).map((row) => row.toSpliced(17, 0, 0));
  expect(cholesky.rank).toBe(size - 1);
  expect([...invert(cholesky)]).toEqual(near(inverse.toSpliced(17, 0, Array(size).fill(0)).flat()));
});
