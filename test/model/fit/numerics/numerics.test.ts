import fc from "fast-check";
import { inverse, Matrix, solve } from "ml-matrix";
import { expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { seededRandom } from "../../../../src/core/random.js";
import { invert } from "../../../../src/model/fit/numerics/cholesky.js";
import { leastSquares } from "../../../../src/model/fit/numerics/least-squares.js";
import { SweptRegression } from "../../../../src/model/fit/numerics/sweep.js";
import { Likelihood } from "../../../../src/model/fit/second/likelihood.js";

function vectors(seed: number, count: number) {
  const random = seededRandom(seed);
  return range(count).map(() => Float64Array.from(range(15), () => random.normal()));
}

const near = (values: Iterable<number>) => [...values].map((value) => expect.closeTo(value, 8));

it("solves and inverts as ml-matrix does", () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 9 }), (seed, size) => {
      const [target, ...columns] = vectors(seed, size + 1);
      const design = new Matrix(columns.map((column) => [...column])).transpose();
      const fit = leastSquares(columns, target);
      expect([...fit.coefficients]).toEqual(near(solve(design, Matrix.columnVector([...target])).to1DArray()));
      expect([...invert(fit.cholesky)]).toEqual(near(inverse(design.transpose().mmul(design)).to1DArray()));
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
      const [before, gain] = [regression.misfit, regression.change(regression.append(all[7]))];
      regression.toggle(7);
      const fit = leastSquares(
        regression.members.map((index) => all[index]),
        all[0],
      );
      expect([regression.misfit, before - gain]).toEqual(near([fit.misfit, fit.misfit]));
      expect([...regression.residuals()]).toEqual(near(fit.residuals));
    }),
  );
});

it("has a symmetric Hessian in the Gaussian process, as only a true gradient does", () => {
  const [target, x, y] = vectors(3, 3);
  const likelihood = new Likelihood(
    range(15).map((index) => Float64Array.of(x[index], y[index])),
    [[0], [1]],
    target,
  );
  const start = likelihood.start.map(() => -1);
  const hessian = range(start.length).map((index) => {
    const [above, below] = [1e-4, -1e-4].map((step) => likelihood.gradient(start.with(index, -1 + step)));
    return above.map((slope, other) => (slope - below[other]) / 2e-4);
  });
  for (const [i, row] of hessian.entries())
    for (const [j, entry] of row.entries()) expect(entry).toBeCloseTo(hessian[j][i], 4);
});
