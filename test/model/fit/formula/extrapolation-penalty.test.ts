import { describe, expect, it } from "vitest";
import { groupRows } from "../../../../src/model/design.js";
import { trainingOf } from "../../../../src/model/fit/data/training.js";
import { extrapolationPenalty } from "../../../../src/model/fit/formula/extrapolation-penalty.js";
import type { Factor, Term } from "../../../../src/model/fit/formula/factor.js";
import { fitTerms, problemOf } from "../../../../src/model/fit/formula/problem.js";
import { LINEAR, RECIPROCAL } from "../../../../src/model/fit/formula/shapes.js";
import { grid, samplesOf } from "../samples.js";

describe("of two formulas that fit the measurements alike", () => {
  // The costly mode was measured at the slowest rate alone.
  const points = grid({ bytes: [8, 32, 64], mode: ["costly", "plain"], rate: [1, 10, 100] }).filter(
    ({ mode, rate }) => mode === "plain" || rate === 1,
  );
  const samples = samplesOf(points, ({ bytes, mode, rate }) => ((mode === "plain" ? 1 : 3) * bytes) / rate);
  const training = trainingOf(
    groupRows(samples).design,
    samples.values.map((value) => [value]),
  );
  const problem = problemOf(training);
  const bytes: Factor = { kind: "curve", parameter: 0, shape: LINEAR, constant: 0 };
  const costly: Factor = { kind: "equals", parameter: 1, constant: "costly" };
  const perRate: Factor = { kind: "curve", parameter: 2, shape: RECIPROCAL, constant: 0 };
  const withExtra = (extra: Term) => [[bytes, perRate], extra];

  it("only the one that is wild at the unmeasured rates pays a penalty", () => {
    const formulas = [withExtra([costly, bytes, perRate]), withExtra([costly, bytes])];
    for (const terms of formulas) expect(fitTerms(problem, terms).rss).toBeLessThan(1);
    expect(formulas.map(extrapolationPenalty(training, problem, 1))).toEqual([0, 90]);
  });
});
