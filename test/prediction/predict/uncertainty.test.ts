import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { rewriteTree } from "../../../src/model/tree.js";
import type { AttributeModel, Model } from "../../../src/model/types.js";
import { scatterOf } from "../../../src/prediction/predict/device/scatter.js";
import { expectClose, lamp, predict } from "./devices.js";
import { beacon, fittedBeacon } from "./fitted.js";

/** The lamp, where the one price `subject.attribute` has a standard error. */
function withError(subject: string, attribute: string, deviation: number): Model {
  const error = { covariance: [[deviation ** 2]], degreesOfFreedom: 1e6 };
  const subjects = lamp.subjects.map((known) => ({
    ...known,
    attributes: known.attributes.map((model) =>
      known.name === subject && model.name === attribute
        ? { ...model, node: rewriteTree(model.node, (node) => ({ ...node, error })) }
        : model,
    ),
  }));
  return { ...lamp, subjects };
}

it("does not average a coefficient's error out", () => {
  const { uncertainty, percentiles, energy_J } = predict(
    withError("light", "energy_J", 1e-4),
    "init; repeat 1e6 { light; dark }",
  );
  expectClose(uncertainty.model_J, 100);
  expectClose(percentiles.energy_J["97.5"] - energy_J, 196, 0.03);
});

it("lets a slower call take the place of a wait where the period is fixed", () => {
  const model = withError("light", "duration_s", 0.01);
  const periodic = predict(model, "init; every 1 s for 100 s { light; dark }");
  expectClose(periodic.uncertainty.model_J, 100 * 0.01 * 1e-3);
  expectClose(periodic.percentiles.duration_s["97.5"], 101);
  expectClose(predict(model, "init; repeat 100 { light; dark }").percentiles.duration_s["97.5"], 21 + 1.96, 0.005);
});

it("covers the true energy of a year in about 95 of 100 fits", async () => {
  const year = "init; every 1 s for 1 year { send(choice(8, 20)) }";
  const truth = predict(beacon, year).energy_J;
  const runs = [];
  for (const seed of range(80)) runs.push(predict(await fittedBeacon(seed), year));
  const inside = (low: "2.5" | "25", high: "97.5" | "75") =>
    runs.filter(({ percentiles: { energy_J } }) => energy_J[low] <= truth && truth <= energy_J[high]).length /
    runs.length;
  expect(inside("2.5", "97.5")).toBeGreaterThanOrEqual(0.9);
  expect(inside("25", "75")).toBeLessThan(0.75);
});

it("gives one call its scatter, and averages that out over many", async () => {
  const model = await fittedBeacon(1, { repeat: 40 });
  const scatter = (count: number) => predict(model, `init; repeat ${count} { send(32) }`).uncertainty.random_J / count;
  expectClose(scatter(1), 0.03 * 74e-6, 0.25);
  expectClose(scatter(10_000), scatter(1) / 100, 0.01);
});

it("allows for the freedom that the fit took from a formula's misses", () => {
  const node = { type: "static", value: 10 } as const;
  const spread = { absolute: 1, relative: 0, factor: 1, leafShare: 0 };
  const samples = { parameters: ["n"], rows: [1, 1, 2, 2, 3, 3].map((n) => [n]), values: [9, 9, 10, 10, 11, 11] };
  const attribute = { name: "energy_J", node, domain: new Map(), samples, fitted: { node, spread } };
  // The sample standard deviation of 9, 10 and 11.
  expectClose(scatterOf(attribute as AttributeModel, {})?.lackOfFit, 1);
});

it("warns of an argument beyond those measured", async () => {
  const { warnings } = predict(await fittedBeacon(1), "init; send(64)");
  expect(warnings.map(({ message }) => message)).toEqual([
    "bytes = 64 lies outside what was measured (4 to 32) for send",
  ]);
});

it("counts rare retries in a total", async () => {
  const energyWith = async (factor: number) => {
    const model = await fittedBeacon(1, { repeat: 20, factor: (_, round) => (round === 3 ? factor : 1) });
    return predict(model, "init; repeat 100 { send(8) }").breakdown.find(({ name }) => name === "send")?.energy_J;
  };
  expectClose((await energyWith(11)) / (await energyWith(1)), 1.5, 0.02);
});

it("never draws a device that needs no power, however uncertain the model is", () => {
  const { percentiles } = predict(withError("light", "energy_J", 1), "init; repeat 1e6 { light; dark }");
  expect(percentiles.mean_power_W["2.5"]).toBeGreaterThan(0);
});
