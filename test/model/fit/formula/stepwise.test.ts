import { describe, expect, it } from "vitest";
import { sampleProductLine } from "../../../../benchmarks/fit/product-line.js";
import { range } from "../../../../src/core/arrays.js";
import { seededRandom } from "../../../../src/core/random.js";
import { mean } from "../../../../src/core/statistics.js";
import { fitSamples } from "../../../../src/model/fit/fit.js";
import type { EnsembleNode } from "../../../../src/model/nodes.js";
import { predictFitted } from "../../../../src/model/predict-fitted.js";
import { leavesOf, parametersIn } from "../../../../src/model/tree.js";
import { coefficientsOf, configurationOf, samplesOf, valueOfNode } from "../samples.js";

function builds(count: number, seed: number) {
  const random = seededRandom(seed);
  return range(count).map(() => {
    const [LOG, RADIO, SHELL, FREE, QUEUE] = range(5).map(() => random.pick(["y", "n"]));
    const SLOTS = QUEUE === "y" ? 1 + random.below(64) : undefined;
    return { LOG, RADIO, SHELL, FREE, QUEUE, SLOTS, CRYPTO: RADIO === "y" ? random.pick(["y", "n"]) : undefined };
  });
}

const on = (value: unknown) => Number(value === "y");
const size = (build: ReturnType<typeof builds>[number]) =>
  200_000 +
  120 * on(build.LOG) +
  3000 * on(build.RADIO) +
  4 * on(build.SHELL) +
  800 * on(build.CRYPTO) +
  on(build.QUEUE) * 30 +
  12 * (build.SLOTS ?? 0) +
  64 * on(build.LOG) * on(build.RADIO);

const costsOf = ({ models }: EnsembleNode) =>
  Object.fromEntries(
    models.map((model) => [
      parametersIn(model).sort().join(" and "),
      leavesOf(model).flatMap(coefficientsOf).find(Boolean),
    ]),
  );

describe("a product line", () => {
  it.each([1, 2, 3])("gives exact sums as those sums, one member a cost (seed %i)", (seed) => {
    const { node } = fitSamples(samplesOf(builds(40, seed), size));
    expect(node).toMatchObject({ type: "ensemble", aggregate: "sum", intercept: 200_000 });
    const costs = { LOG: 120, RADIO: 3000, SHELL: 4, CRYPTO: 800, QUEUE: 30, SLOTS: 12, "LOG and RADIO": 64 };
    expect(costsOf(node as EnsembleNode)).toEqual(costs);
    expect(valueOfNode(node, {})).toBe(200_000);
  });

  it("reads the costs from builds that toggle one option at a time", () => {
    const points = range(7).map((toggled) =>
      Object.fromEntries(range(6).map((o) => [`O${o}`, o === toggled ? "y" : "n"])),
    );
    const { node } = fitSamples(samplesOf(points, (_, row) => 1000 + [10, 25, 300, 7, 64, 90, 0][row]));
    expect(costsOf(node as EnsembleNode)).toEqual({ O0: 10, O1: 25, O2: 300, O3: 7, O4: 64, O5: 90 });
  });

  it("claims no certainty for an exact sum that few builds confirm", () => {
    const covered = (count: number, seed: number) => {
      const { parameters, rows, values } = sampleProductLine(
        { options: 10, interactions: 3, builds: count + 200 },
        seed,
      );
      const fitted = fitSamples({ parameters, rows: rows.slice(0, count), values: values.slice(0, count) });
      const intervals = rows.map((row) =>
        predictFitted(fitted, configurationOf(Object.fromEntries(parameters.map((name, index) => [name, row[index]])))),
      );
      const hits = intervals.map(({ low = 0, high = 0 }, row) => Number(low <= values[row] && values[row] <= high));
      return { share: mean(hits.slice(count)), width: Number(intervals[0].high) - Number(intervals[0].low) };
    };
    const shares = range(20).map((seed) => covered(16, seed + 1).share);
    expect(mean(shares)).toBeGreaterThan(0.95);
    expect(Math.min(...shares)).toBeGreaterThan(0.8);
    expect(covered(120, 1)).toEqual({ share: 1, width: 0 });
  });

  it("finds no cost in padding", () => {
    const random = seededRandom(5);
    const { node } = fitSamples(
      samplesOf(builds(80, 5), (build) => size(build) + random.below(16)),
      { model: "rmt" },
    );
    const found = Object.keys(costsOf(node as EnsembleNode)).filter((name) => name !== "SHELL");
    expect(found.sort()).toEqual(["CRYPTO", "LOG", "LOG and RADIO", "QUEUE", "RADIO", "SLOTS"]);
  });

  it.each(["y and n", "1 and 0"])("predicts unseen builds of 120 options, written as %s", (spelling) => {
    const { parameters, rows, values } = sampleProductLine({ options: 120, interactions: 6, builds: 400 }, 1);
    const spelt = spelling === "y and n" ? rows : rows.map((row) => row.map(on));
    const { node } = fitSamples({ parameters, rows: spelt.slice(0, 300), values: values.slice(0, 300) });
    const errors = range(100).map((index) => {
      const point = Object.fromEntries(parameters.map((name, column) => [name, spelt[300 + index]?.[column]]));
      return Math.abs(valueOfNode(node, point) - values[300 + index]);
    });
    expect(mean(errors)).toBe(0);
  });
});
