import { expect, it } from "vitest";
import { breakEvenTimes } from "../../../src/prediction/optimize/break-even.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { expectClose, modelOf, predict, radio } from "../predict/devices.js";

it("gives the time at which sleeping and staying cost the same", () => {
  const [found] = breakEvenTimes(radio, parseWorkload("init"));
  expect(found).toMatchObject({ from: "STANDBY", to: "SLEEP", enter: ["sleep()"], leave: ["wake()"], priced: true });
  const time = `${found?.break_even_s} s`;
  const sleeping = predict(radio, `init; every ${time} { sleep; wait(${time} - 1.52 ms); wake }`);
  expectClose(sleeping.energy_J, predict(radio, `init; wait(${time})`).energy_J);
});

it("says from when each of several states is the best", () => {
  const [standby, sleep] = breakEvenTimes(radio, parseWorkload("init; listen"));
  expectClose(standby?.break_even_s, 390e-6);
  expectClose(sleep?.best_from_s, 390e-6 + (3.04e-6 - 4.5e-6 * 1.52e-3) / 90.5e-6, 1e-9);
});

it("counts the calls that bring lost settings back, and knows a state that never pays", async () => {
  const forgetful = await modelOf(`
parameters: [gain]
state: { UNINITIALIZED: , RUN: { power: 10 mW }, NAP: { power: 9 mW }, OFF: { power: 0 W } }
transition:
  boot: { src: [UNINITIALIZED, OFF], dst: RUN, set_param: { gain: 1 }, duration: 0 s, energy: 10 mJ }
  setGain: { loop: [RUN], arguments: [{ name: gain, values: [1, 2, 4], parameter: gain }], duration: 0 s, energy: 5 mJ }
  nap: { src: [RUN], dst: NAP, duration: 0 s, energy: 4 mJ }
  resume: { src: [NAP], dst: RUN, duration: 0 s, energy: 0 J }
  off: { src: [RUN], dst: OFF, duration: 0 s, energy: 0 J }`);
  const [nap, off] = breakEvenTimes(forgetful, parseWorkload("boot; setGain(4)"));
  expect(nap?.best_from_s).toBeUndefined();
  expect(off?.leave).toEqual(["boot()", "setGain(4)"]);
  expectClose(off?.break_even_s, 1.5);
});

it("refuses where the calls have no model", async () => {
  const bare = await modelOf(`
state: { UNINITIALIZED: { power: 1 mW }, OFF: { power: 1 µW } }
transition: { off: { dst: OFF }, on: { src: [OFF] } }`);
  expect(() => breakEvenTimes(bare)).toThrow("no duration or energy for the calls");
});
