import { det, dot, inv, multiply } from "mathjs";
import { describe, expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { seededRandom } from "../../../../src/core/random.js";
import { AnovaKernel, RadialKernel } from "../../../../src/model/fit/second/kernels.js";
import { Likelihood } from "../../../../src/model/fit/second/likelihood.js";

const random = seededRandom(3);
const points = range(9).map(() => [random.normal(), random.below(2), random.below(3)]);
const target = points.map(() => random.normal());
const axesByInput = [[0], [1, 2]];
const matern = (squared) => (1 + Math.sqrt(5 * squared) + (5 * squared) / 3) * Math.exp(-Math.sqrt(5 * squared));
const distances = (a, b) =>
  axesByInput.map((axes) => axes.reduce((total, axis) => total + (a[axis] - b[axis]) ** 2, 0));

describe.each([
  ["ANOVA", AnovaKernel, ([x, y], [p, q, e, f]) => (1 + e * matern(p * x)) * (1 + f * matern(q * y))],
  ["radial", RadialKernel, ([x, y], [p, q]) => matern(p * x + q * y)],
])("the %s kernel", (_, kernel, reference) => {
  const likelihood = new Likelihood(
    kernel,
    points.map((point) => Float64Array.from(point)),
    axesByInput,
    Float64Array.from(target),
  );
  // The priors have no slope at their centres.
  const position = [...likelihood.start];
  const covariance = (logarithms) => {
    const [signal, trend, noise, ...scales] = logarithms.map(Math.exp);
    return points.map((a, i) =>
      points.map((b, j) => signal * reference(distances(a, b), scales) + trend * dot(a, b) + (i === j ? noise : 0)),
    );
  };

  it("gives the gradient of the marginal likelihood", () => {
    const logLikelihood = (at) =>
      -(dot(target, multiply(inv(covariance(at)), target)) + Math.log(det(covariance(at)))) / 2;
    likelihood.gradient(likelihood.start).forEach((slope, index) => {
      const [above, below] = [1e-4, -1e-4].map((step) => logLikelihood(position.with(index, position[index] + step)));
      expect(slope / ((above - below) / 2e-4)).toBeCloseTo(1, 2);
    });
  });

  it("leaves one point out as a fit to the others does", () => {
    const [[, ...between], ...rows] = covariance(position);
    const predicted = dot(between, multiply(inv(rows.map((row) => row.slice(1))), target.slice(1)));
    expect(likelihood.leaveOneOutResiduals(likelihood.start)[0]).toBeCloseTo(target[0] - predicted, 3);
  });
});
