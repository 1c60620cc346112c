import { describe, expect, it } from "vitest";
import { ADVERTISEMENT, chargeOf, type Shape } from "./device.js";
import { near, profileOf, SLEEP, square, WIFI } from "./support.js";

describe("states", () => {
  it("leaves the time without power and the boot out of the long run", async () => {
    const loads = [
      { shape: ADVERTISEMENT, every: 1, first: 3, until: 18 },
      {
        shape: [
          [0.001, 0.3],
          [0.4, 0.004],
        ] as Shape,
        at: [2],
      },
    ];
    const floor = (time: number) => (time < 2 || time > 18 ? 0 : 2e-6);
    const { states, activities, long_run } = await profileOf({ seconds: 20, rate: 1e4, floor, noise: 0.3e-6, loads });
    expect(states.map(({ kind, duration_s }) => `${kind} ${duration_s.toFixed(1)}`)).toEqual([
      "unpowered 4.0",
      "boot 0.4",
      "baseline 15.6",
    ]);
    expect(activities).toMatchObject([{ count: 15 }]);
    near(long_run.mean_current_A, 2e-6 + chargeOf(ADVERTISEMENT));
  });

  it("takes an event at the very start that never recurs for the boot, and says so", async () => {
    const loads = [
      { shape: square(0.01, 0.01), every: 1 },
      { shape: square(0.3, 0.004), at: [-0.01] },
    ];
    const { states, long_run, codes } = await profileOf({ seconds: 6, rate: 1e3, ...SLEEP, loads });
    expect([states.map(({ kind }) => kind), codes]).toEqual([["boot", "baseline"], ["boot-assumed"]]);
    near(long_run.mean_current_A, 105e-6);
  });

  it("does not take the sleep around one wake-up for a lack of power", async () => {
    const { states, events } = await profileOf({
      seconds: 5,
      rate: 1e3,
      floor: 0.6e-6,
      noise: 0.2e-6,
      loads: [{ shape: WIFI, at: [2] }],
    });
    expect([states.length, events.length]).toEqual([1, 1]);
  });

  it("does not either where the meter reads that sleep as 0", async () => {
    const device = { seconds: 60, rate: 500, floor: 1e-5, step: 1e-4, relativeNoise: 0.03 };
    const { long_run, codes } = await profileOf({ ...device, loads: [{ shape: WIFI, at: [20] }] });
    near(long_run.mean_current_A, chargeOf(WIFI) / 60);
    expect(codes).toEqual(["baseline-unresolved", "too-few-events"]);
  });

  it("warns where it takes much of the time after a power-on for the boot", async () => {
    const floor = (time: number) => (time < 2 ? 0 : time < 36 ? 2e-3 : 5e-6);
    const loads = [{ shape: square(0.02, 0.02), every: 1, first: 3 }];
    const { codes } = await profileOf({ seconds: 60, rate: 1e3, floor, noise: 0.2e-6, relativeNoise: 0.02, loads });
    expect(codes).toEqual(["boot-assumed"]);
  });

  it("finds each of many modes that follow one another", async () => {
    const floor = (time: number) => 0.01 + 0.002 * Math.floor(time / 2);
    const { states, baseline_current_A } = await profileOf({ seconds: 24, rate: 1e3, floor, relativeNoise: 0.01 });
    expect(states.map(({ mean_current_A }) => Math.round(1e3 * mean_current_A))).toEqual([
      10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 32,
    ]);
    near(baseline_current_A, 0.01);
  });

  it.each<[string, (time: number) => number, number]>([
    ["for good", (time) => (time < 25 ? 5e-6 : 1e-3), 35],
    ["for a while", (time) => (time > 20 && time < 30 ? 1e-3 : 5e-6), 10],
  ])("follows a level that rises %s, and the events on it", async (_, floor, raised_s) => {
    const loads = [{ shape: square(0.02, 0.01), every: 1 }];
    const { states, activities, codes } = await profileOf({
      seconds: 60,
      rate: 1e3,
      floor,
      noise: 1e-6,
      relativeNoise: 0.02,
      loads,
    });
    expect(states.map(({ name }) => name)).toEqual(["baseline", "state2"]);
    near(states[1].duration_s, raised_s);
    near(states[1].mean_current_A, 1e-3);
    expect(activities).toMatchObject([{ count: 60 }]);
    expect(codes).toEqual(["several-modes"]);
  });

  it("warns of a baseline below the meter's step", async () => {
    const loads = [{ shape: square(0.1, 0.02), every: 10 }];
    const { codes } = await profileOf({ seconds: 60, rate: 500, floor: 2e-5, noise: 2e-5, step: 1e-4, loads });
    expect(codes).toEqual(["baseline-unresolved"]);
  });
});
