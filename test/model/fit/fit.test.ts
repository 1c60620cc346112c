import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { WattomataError } from "../../../src/core/errors.js";
import { fitSamples } from "../../../src/model/fit/fit.js";
import { LEARNER_KINDS } from "../../../src/model/fit/options.js";
import { fittedDetailsSchema } from "../../../src/model/fitted.js";
import { predictFitted } from "../../../src/model/predict-fitted.js";
import { configurationOf, samplesOf } from "./samples.js";

const point = fc.record({
  count: fc.constantFrom(0, 1, 2, 64, undefined),
  wide: fc.constantFrom(-1e9, 1e-9, 1, 1e300),
  mixed: fc.constantFrom(1, "__proto__", "auto", undefined),
  option: fc.constantFrom("y", "n", undefined),
});
const points = fc.array(point, { minLength: 1, maxLength: 12 });

describe.each(LEARNER_KINDS)("%s", (model) => {
  it("gives finite predictions inside their intervals for any small input", () => {
    const values = fc.array(fc.constantFrom(0, 1, -3, 1e-9, 5e8, 2.5), { minLength: 12, maxLength: 12 });
    fc.assert(
      fc.property(points, values, (some, measured) => {
        const { node, ...details } = fitSamples(
          samplesOf(some, (_, row) => measured[row]),
          { model, trees: 5 },
        );
        const stored = fittedDetailsSchema.parse(details);
        for (const one of some) {
          const { value, low = value, high = value } = predictFitted({ node, ...stored }, configurationOf(one));
          expect([low, value, high].every(Number.isFinite) && low <= value && value <= high).toBe(true);
        }
      }),
      { numRuns: 25 },
    );
  });

  it("predicts a constant as that constant", () => {
    fc.assert(
      fc.property(points, fc.constantFrom(0, -4, 3e-9), (some, constant) => {
        const fitted = fitSamples(
          samplesOf(some, () => constant),
          { model, trees: 5 },
        );
        const { value } = predictFitted(fitted, configurationOf(some[0]));
        expect(Math.abs(value - constant)).toBeLessThanOrEqual(1e-9 * Math.abs(constant));
      }),
      { numRuns: 15 },
    );
  });
});

it.each([[[]], [[1, Number.NaN]], [[1e200]]])("refuses the observations %j", (values) => {
  expect(() => fitSamples({ parameters: [], rows: values.map(() => []), values })).toThrow(WattomataError);
});
