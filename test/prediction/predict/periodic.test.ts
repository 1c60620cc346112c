import fc from "fast-check";
import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { sum } from "../../../src/core/statistics.js";
import { unrollWorkload } from "../../../src/prediction/predict/unroll.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { expectClose, lamp, modelOf, predict } from "./devices.js";
import { sumSteps } from "./sum-steps.js";

const countsIn = (text: string) => new Map(predict(lamp, text).breakdown.map(({ name, count }) => [name, count]));

it("runs periodic tasks side by side", () => {
  const text = "init; for 2 h { every 1 min { send(10) }\n every 1 h { send(100) }\n every 10 s { light; dark } }";
  expect([countsIn(text).get("light"), countsIn(text).get("send")]).toEqual([720, 122]);
  expectClose(predict(lamp, text).duration_s, 7201);
});

it("runs periods that are no multiples of each other until all are due again", () => {
  const { energy_J, duration_s } = predict(lamp, "init; every 10 s { send(10) } every 15 s { light; dark }");
  expectClose(duration_s, 31);
  expectClose(energy_J, (5 + 3 * 2 + 2 * 3 + 30 - 0.03 - 0.4) * 1e-3);
  const counts = countsIn("init; every 1 / 3 Hz { send(1) } every 7 min 30.5 s { light; dark }");
  expect([counts.get("send"), counts.get("light")]).toEqual([2703, 2]);
});

it("gives each task its rate in a time that is shorter than their round", () => {
  expectClose(countsIn("init; for 1 min { every 7 s { send(1) } every 11 s { light; dark } }").get("light"), 60 / 11);
});

it("weighs periods without a common multiple by their rates, if their order cannot matter", () => {
  const text = (second: string) =>
    `init; send(1); for 1 h { every 1 s { send(1) } every 3.14159265358979 s { ${second} } }`;
  expect(countsIn(text("light; dark")).get("light")).toBeCloseTo(3600 / Math.PI, 1);
  expect(countsIn(text("light; dark")).get("send")).toBeCloseTo(3601, 1);
  expect(() => predict(lamp, text("light"))).toThrow("no common multiple");
});

it("gives the true length and counts of a long round, without following its order", () => {
  const text = "init; send(1); every 1.001 s { send(1) } every 0.997 s { light; dark }";
  expect([countsIn(text).get("send"), countsIn(text).get("light")]).toEqual([998, 1001]);
  expectClose(predict(lamp, text).duration_s, predict(lamp, "init; send(1)").duration_s + 997 * 1.001);
});

it("keeps only a part of a long round's scatter in a part of it", () => {
  const deviation = (periods: string[]) =>
    predict(lamp, `init; for 100 s { every ${periods[0]} s { chance 50% { light; dark } } every ${periods[1]} s { } }`)
      .uncertainty.random_J;
  expect(deviation(["1", "1.001"]) / deviation(["1", "2"])).toBeCloseTo(1, 1);
});

it("agrees with a clock that ticks through the round, where each task leaves a setting behind", () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 1, max: 7 }), { minLength: 2, maxLength: 4 }), (periods) => {
      const text = `init; light; ${periods.map((period, task) => `every ${period} * 0.1 s { dim(${task + 1}) }`).join("\n")}`;
      const ticks = range(421).find((tick) => tick > 0 && periods.every((period) => tick % period === 0)) ?? 0;
      let level = 0;
      const levels = range(ticks).map((tick) => {
        level = periods.findLastIndex((period) => tick % period === 0) + 1 || level;
        return level;
      });
      const energy = 7e-3 + 1e-3 * sum(levels);
      expectClose(predict(lamp, text).energy_J, energy, 1e-9);
      expectClose(sumSteps(lamp, unrollWorkload(lamp, parseWorkload(text))).energy_J, energy, 1e-9);
    }),
    { seed: 1, numRuns: 40 },
  );
});

it("lets a fast task catch up after a long one, and warns", () => {
  const text = "init; every 1 s { send(10) } every 1 min { light; wait(5 s); dark }";
  const { energy_J, duration_s, warnings } = predict(lamp, text);
  const energy = (5 + 60 * 2 + 53 + 60 - 0.6 - 5.2) * 1e-3;
  expectClose(duration_s, 61);
  expectClose(energy_J, energy);
  expectClose(sumSteps(lamp, unrollWorkload(lamp, parseWorkload(text))).energy_J, energy);
  expect(warnings).toMatchObject([
    { code: "overrun", catches_up: true, nextStep: expect.stringContaining("still hold") },
  ]);
});

it("keeps the breakdown whole where the long task leaves another setting behind", () => {
  const text = "init; every 1 s { dim(1) } every 10 s { dim(2); light; wait(3 s); dark }";
  const { energy_J, breakdown } = predict(lamp, text);
  expectClose(energy_J, (5 + 63 + 6.8) * 1e-3);
  expectClose(breakdown.find(({ name }) => name === "OFF")?.duration_s, 6.8);
});

it("refuses to catch up where the tasks rest at different powers", async () => {
  const gate = await modelOf(`
state: { UNINITIALIZED: { power: 1 mW }, OPEN: { power: 9 mW } }
transition:
  open: { src: [UNINITIALIZED, OPEN], dst: OPEN, duration: 0 s, energy: 0 J }
  shut: { src: [UNINITIALIZED, OPEN], dst: UNINITIALIZED, duration: 0 s, energy: 0 J }`);
  expectClose(predict(gate, "every 10 s { shut } every 15 s { open }").energy_J, (15 * 9 + 15) * 1e-3);
  expect(() => predict(gate, "every 10 s { shut } every 15 s { open; wait(6 s) }")).toThrow("must fit into 5.00 s");
});

it("says that a battery's life leaves out what follows the cycle", () => {
  const { warnings } = predict(lamp, "init; cycle(a) { send(1) }; wait(1 s)", { battery: { energy_J: 10 } });
  expect(warnings.map(({ code, place }) => [code, place?.column])).toEqual([["after-cycle", 29]]);
});

it("counts a task at its rate in a cycle that is shorter than its period", () => {
  expectClose(countsIn("init; cycle(a) { for 12 s { every 30 s { send(1) } } }").get("send"), 0.4);
  expect(() => countsIn("init; for 12 s { every 30 s { send(1) } }")).toThrow("cannot fill");
});
