import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import type { Segment } from "../../../src/measurement/segment/types.js";
import { datasetOfSegments } from "../../../src/model/dataset/segments.js";
import { fitDataset } from "../../../src/model/fit/fit-dataset.js";
import type { Model } from "../../../src/model/types.js";
import { compareModels } from "../../../src/prediction/compare/compare.js";
import { labelOf } from "../../../src/prediction/compare/comparison.js";
import { testChange } from "../../../src/prediction/compare/significance.js";

/** Calls of 10 ms and 100 µJ, and stays at 10 µW. */
function fitted({ count = 20, stay_s = 0.99, names = ["pulse", "idle"], supply_V = 3, factor = (_: number) => 1 }) {
  const [call = "", state = ""] = names;
  const segments = range(count).flatMap((index): Segment[] => {
    const common = { event: index + 1, start_s: index, parameters: new Map(), arguments: new Map() };
    const energy_J = 1e-4 * factor(index) * (1 + 1e-3 * Math.sin(index));
    return [
      { ...common, kind: "transition", name: call, duration_s: 0.01, energy_J },
      { ...common, kind: "state", name: state, duration_s: stay_s, energy_J: 1e-5 * stay_s, power_W: 1e-5 },
    ];
  });
  return fitDataset(datasetOfSegments(segments, { supply_V }), {});
}

function compare(before: Model, after: Model) {
  const observer = keepingWarnings();
  const variants = [before, after].map((model, index) => ({ name: "ab"[index] as string, runs: [model] }));
  const { changes } = compareModels(variants, { failAbove: 0.1 }, observer);
  const failing = changes
    .filter(({ verdict }) => verdict === "regression")
    .map((change) => [labelOf(change), change.ratio?.toFixed(2)]);
  return { changes, failing, warnings: observer.warnings };
}

it("fails a marker's pulses that come twice as often", async () => {
  expect(compare(await fitted({}), await fitted({ count: 40, stay_s: 0.49 })).failing).toEqual([
    ["total.mean_power_W", "1.91"],
    ["pulse.rate_Hz", "2.00"],
  ]);
});

it("warns of other calls that come more often, but not of a longer recording", async () => {
  const names = ["send", "SLEEP"];
  const before = await fitted({ names });
  expect(compare(before, await fitted({ names, count: 40, stay_s: 0.49 })).warnings).toMatchObject([
    { code: "counts-differ", message: expect.stringContaining("send 20 in 20.0 s against 40 in 20.0 s") },
  ]);
  expect(compare(before, await fitted({ names, count: 40 })).warnings).toEqual([]);
});

it("warns of different supplies", async () => {
  expect(compare(await fitted({}), await fitted({ supply_V: 1.8 })).warnings).toMatchObject([
    { code: "different-supplies", supplies_V: [1.8, 3] },
  ]);
});

it("counts one wake-up in a hundred that costs as much as the rest", async () => {
  const { changes } = compare(
    await fitted({ count: 100 }),
    await fitted({ count: 100, factor: (index) => (index === 7 ? 101 : 1) }),
  );
  expect(changes.find((change) => labelOf(change) === "pulse.energy_J")).toMatchObject({
    ratio: expect.closeTo(2, 2),
    verdict: "unclear",
  });
});

it("does not let an outlier's variance hide a regression", async () => {
  const after = await fitted({ count: 100, factor: (index) => (index === 7 ? 101 : 1.3) });
  expect(compare(await fitted({ count: 100 }), after).failing).toEqual([["pulse.energy_J (without outliers)", "1.30"]]);
});

it("never calls a large change the same", () => {
  const verdict = (value: number, variance: number) => {
    const run = (mean: number, spread: number) => [{ value: mean, mean, variance: spread, degreesOfFreedom: 4 }];
    const compared = {
      subject: "a",
      attribute: "b",
      configurations: 1,
      baseline: run(1, variance),
      variant: run(value, 1e-8),
    };
    return testChange(compared, { runNoise: [0.01, 0.01], medianExcess: 0, higherIsBetter: false, tests: 20 }).verdict;
  };
  expect([verdict(0.023, 0.1), verdict(0.6, 0.1), verdict(1.01, 0.1)]).toEqual(["better", "unclear", "same"]);
});
