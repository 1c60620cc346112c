import { describe, expect, it } from "vitest";
import { LAWS, sampleLaw } from "../../../benchmarks/fit/laws.js";
import { range } from "../../../src/core/arrays.js";
import { UsageError } from "../../../src/core/errors.js";
import { type Progress, silent } from "../../../src/core/observer.js";
import { fitSamples } from "../../../src/model/fit/fit.js";
import { crossValidate, fitMany } from "../../../src/model/fit/fit-many.js";
import { heldOutRows } from "../../../src/model/fit/parallel/folds.js";
import { grid, samplesOf } from "./samples.js";

describe("folds", () => {
  const samples = samplesOf(grid({ x: range(9) }), ({ x }) => x, 2);

  it("hold out each row once, with all repetitions of its configuration", () => {
    const folds = heldOutRows(samples, { method: "kfold", count: 4, by: "configuration" }, 1);
    expect(folds.flat().sort((a, b) => a - b)).toEqual(range(18));
    for (const fold of folds) expect(fold.every((row) => fold.includes((row + 9) % 18))).toBe(true);
  });

  it("part repetitions by row, and are no more than there are rows", () => {
    expect(heldOutRows(samples, { method: "kfold", count: 50, by: "row" }, 1).map(({ length }) => length)).toEqual(
      range(18).fill(1),
    );
  });

  it("hold out a different third each time in Monte Carlo", () => {
    const folds = heldOutRows(samples, { method: "montecarlo", count: 3, by: "configuration" }, 1);
    expect(folds.map(({ length }) => length)).toEqual([6, 6, 6]);
    expect(new Set(folds.map(String)).size).toBe(3);
  });

  it("do not exist for a single configuration", () => {
    expect(
      heldOutRows(
        samplesOf([{ x: 1 }], () => 1, 5),
        { method: "kfold", count: 2, by: "configuration" },
        1,
      ),
    ).toEqual([]);
  });

  it("keep a held-out value from the learner", () => {
    const validation = { method: "kfold", count: 9, by: "configuration" } as const;
    const heldOut = crossValidate(samples, validation, (part) => fitSamples(part, { model: "cart" }));
    expect(heldOut.map(({ row, value }) => Math.abs(value - samples.values[row]))).toEqual(range(18).fill(1));
  });
});

describe("fitMany", () => {
  const jobs = [LAWS.transfer, LAWS.glitches, LAWS.constant].map((law) => ({
    samples: sampleLaw(law, { seed: 1, share: 0.3 }).samples,
    options: {},
  }));
  const validation = { method: "kfold", count: 3, by: "configuration" } as const;

  it("gives the same results in threads as in one, and reports its progress", async () => {
    const seen: Progress[] = [];
    const threaded = await fitMany(jobs, { validation, workers: 2 }, { ...silent, progress: (one) => seen.push(one) });
    expect(threaded).toEqual(await fitMany(jobs, { validation, workers: 1 }));
    expect(threaded.map(({ heldOut }) => heldOut.length)).toEqual(jobs.map(({ samples }) => samples.rows.length));
    expect(seen.at(-1)).toMatchObject({ done: 12, total: 12 });
  });

  it("passes on a refusal from a thread", async () => {
    const points = range(2).map((value) => Object.fromEntries(range(80).map((index) => [`p${index}`, value])));
    const job = { samples: samplesOf(points, () => 1, 1500), options: { model: "fol", pairs: true } } as const;
    await expect(fitMany([job, job], { workers: 2 })).rejects.toThrow(UsageError);
  });
});
