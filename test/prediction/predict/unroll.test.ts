import { expect, it } from "vitest";
import { unrollWorkload } from "../../../src/prediction/predict/unroll.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { expectClose, lamp, predict } from "./devices.js";
import { sumSteps } from "./sum-steps.js";

const unroll = (text: string, seed = 1) => unrollWorkload(lamp, parseWorkload(text), { seed });

it("spells arguments as the automaton does, names interrupts, and fills periods", () => {
  expect(unroll("init; setMode(8); every 1 s for 2 s { flash }; wait(1 s)")).toEqual([
    { call: "init", args: [] },
    { call: "setMode", args: ["Lamp::FAST | 4"] },
    { call: "flash", args: [] },
    { call: "flashDone", args: [] },
    { wait_s: expect.closeTo(0.78, 12) },
    { call: "flash", args: [] },
    { call: "flashDone", args: [] },
    { wait_s: expect.closeTo(1.78, 12) },
  ]);
});

it("costs what the workload does", () => {
  const text = "init; for 1 min { every 1 s { flash }; every 5 s { light; dark; send(7) } }";
  const priced = sumSteps(lamp, unroll(text));
  expectClose(priced.energy_J, predict(lamp, text).energy_J);
  expect(priced.steps[2]).toEqual({ energy_J: expect.closeTo(0.103, 12), duration_s: expect.closeTo(0.21, 12) });
});

it("gives the same run for the same seed only", () => {
  const text = "init; repeat 20 { send(integer(1, 100)) }";
  expect(unroll(text, 3)).toEqual(unroll(text, 3));
  expect(unroll(text, 3)).not.toEqual(unroll(text, 4));
});

it.each(["init; every 1 s for 1 year { send(1) }", "init; for 1 s { }"])("refuses the endless %s", (text) => {
  expect(() => unrollWorkload(lamp, parseWorkload(text), { maxSteps: 1000 })).toThrow("more than 1000 steps");
});
