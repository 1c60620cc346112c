import { describe, expect, it } from "vitest";
import { ADVERTISEMENT, chargeOf, durationOf, type Shape } from "./device.js";
import { beacon, near, profileOf, SLEEP, square } from "./support.js";

describe("activities", () => {
  it("keeps a rare, costly kind apart, and says that its period is unknown", async () => {
    const loads = [
      { shape: square(0.01, 0.003), every: 1 },
      { shape: square(0.4, 0.1), at: [41.8] },
    ];
    const { activities, codes, long_run } = await profileOf({ seconds: 100, rate: 1e3, ...SLEEP, loads });
    expect(activities.map(({ count, period_s }) => [count, period_s?.toFixed(3)])).toEqual([
      [1, undefined],
      [100, "1.000"],
    ]);
    expect(codes).toEqual(["too-few-events"]);
    expect(long_run.high_A / long_run.mean_current_A).toBeGreaterThan(4);
  });

  it("does not take a fast sensor for a regulator's pulses", async () => {
    const loads = [
      { shape: square(0.001, 0.0015), every: 0.01 },
      { shape: square(0.3, 0.12), every: 10 },
    ];
    const { activities, baseline_current_A } = await profileOf({ seconds: 30, rate: 5e3, ...SLEEP, loads });
    near(activities[1].period_s, 0.01);
    near(baseline_current_A, 5e-6);
  });

  it("counts a regulator's pulses to the sleep current", async () => {
    const loads = [...beacon(1), { shape: [[0.004, 20e-6, 0]] as Shape, every: 0.05 }];
    const { activities, states } = await profileOf({ seconds: 6, rate: 2e4, floor: 0.7e-6, noise: 0.3e-6, loads });
    expect(activities).toHaveLength(1);
    near(activities[0].per_event.duration_s.mean, durationOf(ADVERTISEMENT), 0.03);
    near(states[0].mean_current_A, 1.5e-6, 0.02);
    near(states[0].refresh_pulses?.rate_Hz, 20, 0.1);
  });

  it.each([0.00057, 0.0011, 0.018])("counts them so too where they are high, and %s s apart", async (every) => {
    const loads = [...beacon(0.5), { shape: square(1e-5, 0.4 * every), every }];
    const { activities, states } = await profileOf({ seconds: 2, rate: 1e5, floor: 0.1e-6, noise: 0.1e-6, loads });
    expect(activities).toMatchObject([{ count: 4 }]);
    near(activities[0].per_event.own_charge_C.mean, chargeOf(ADVERTISEMENT));
    if (every > 0.01) near(activities[0].per_event.duration_s.mean, durationOf(ADVERTISEMENT), 0.05);
    near(states[0].mean_current_A, 4.1e-6, 0.02);
    near(states[0].refresh_pulses?.rate_Hz, 1 / every, 0.05);
  });

  it.each<[string, Shape]>([
    ["short", square(0.01, 0.01)],
    ["long", square(0.8, 0.01)],
  ])("keeps the %s events of a test run apart amid idle time, and says that they stop", async (_, shape) => {
    const loads = [{ shape, every: 1, first: 20, until: 30 }];
    const { activities, codes } = await profileOf({ seconds: 60, rate: 1e3, ...SLEEP, loads });
    expect(activities).toMatchObject([{ count: 10, period_s: expect.closeTo(1, 3) }]);
    expect(codes).toEqual(["activity-stops"]);
  });

  it("leaves a regulator's pulse that follows each wake-up out of it", async () => {
    const loads = [
      { shape: ADVERTISEMENT, every: 1, first: 0.5 },
      { shape: square(1e-4, 0.01), every: 1, first: 0.53 },
    ];
    const { activities } = await profileOf({ seconds: 5, rate: 2e4, ...SLEEP, loads });
    expect(activities.map(({ per_event }) => (1e6 * per_event.own_charge_C.mean).toFixed(1))).toEqual(["9.0", "1.0"]);
  });

  it("keeps a run of inferences whole, though a timer ticks between the runs", async () => {
    const shape: Shape = Array(20)
      .fill([
        [0.42, 0.05],
        [0.05, 0],
      ])
      .flat();
    const loads = [
      { shape, every: 12, first: 2 },
      { shape: square(0.003, 0.015), every: 0.152 },
    ];
    const { activities } = await profileOf({ seconds: 61, rate: 1e3, floor: 0.2, noise: 6e-4, loads });
    expect(activities).toMatchObject([{ count: 5 }]);
    near(activities[0].per_event.own_charge_C.mean, chargeOf(shape), 0.02);
  });

  it("does not take a meter's packets of charge for events where most samples hold one", async () => {
    const floor = (time: number) => ((Math.round(1e3 * time) * 17) % 20 < 17 ? 130e-6 : 0);
    const loads = [{ shape: square(0.18, 0.7e-3), every: 0.64 }];
    const profile = await profileOf({ seconds: 7, rate: 1e3, floor, relativeNoise: 0.01, loads });
    expect(profile.activities).toMatchObject([{ count: 11 }]);
    near(profile.baseline_current_A, 0.85 * 130e-6, 0.02);
  });

  it("keeps events apart on a sleep current that settles", async () => {
    const floor = (time: number) => 2e-6 + 4e-6 * Math.exp(-time / 3);
    const loads = [{ shape: square(0.004, 0.005), every: 1 }];
    const { activities } = await profileOf({ seconds: 30, rate: 2e3, floor, noise: 0.1e-6, loads });
    expect(activities).toMatchObject([{ count: 30, incomplete: 0 }]);
    near(activities[0].per_event.duration_s.mean, 0.004, 0.2);
  });

  it("finds the events of a meter that counts packets of charge, and reads 0 between them", async () => {
    const loads = [
      { shape: square(0.224, 0.35e-3), every: 0.726, first: 0.3 },
      { shape: square(0.001, 0.14e-3), every: 0.066, first: 0.065 },
    ];
    const { activities, states } = await profileOf({ seconds: 8, rate: 1e3, floor: 0, lag: 0.003, loads });
    expect(states.map(({ kind }) => kind)).toEqual(["baseline"]);
    near(states[0].mean_current_A, 0.14e-6 / 0.066, 0.1);
    near(activities[0].period_s, 0.726);
    near(activities[0].per_event.own_charge_C.mean, 78.4e-6, 0.02);
  });

  it("gives random events no period, and does not join them", async () => {
    const at = Array.from({ length: 60 }, (_, index) => 0.1 + 0.01 * index + ((index * index * 7919) % 5903) / 100);
    const { activities } = await profileOf({
      seconds: 60,
      rate: 2e3,
      ...SLEEP,
      loads: [{ shape: square(0.002, 0.01), at }],
    });
    expect(activities).toHaveLength(1);
    expect(activities[0].period_s).toBeUndefined();
    near(activities[0].rate_Hz, 1, 0.02);
  });

  it("keeps an event whole across a time below the baseline", async () => {
    const shape: Shape = [
      [0.4, 0.15],
      [0.15, -0.06],
      [0.02, 0.15],
    ];
    const loads = [
      { shape, at: [3.03] },
      { shape: square(0.003, 0.1), every: 0.2, first: 0.01, until: 2.9 },
      { shape: square(0.003, 0.1), every: 0.2, first: 3.8 },
    ];
    const { activities } = await profileOf({ seconds: 8, rate: 1e3, floor: 0.1, noise: 5e-4, loads });
    near(activities[0].per_event.own_charge_C.mean, chargeOf(shape));
  });

  it("gives an event's phases", async () => {
    const shape: Shape = [
      [0.02, 0.002],
      [0.05, 0.02],
      [0.03, 0.006],
    ];
    const { phases } = (await profileOf({ seconds: 5, rate: 3e3, ...SLEEP, loads: [{ shape, every: 1 }] }))
      .activities[0];
    expect(phases).toHaveLength(3);
    for (const [index, [seconds, amperes]] of shape.entries()) {
      near(phases[index].duration_s, seconds, 0.03);
      near(phases[index].mean_current_A, amperes + 5e-6, 0.03);
    }
  });
});
