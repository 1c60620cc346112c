import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { sum } from "../../../src/core/statistics.js";
import { profileTrace } from "../../../src/measurement/profile/profile.js";
import type { Profile, ProfileOptions } from "../../../src/measurement/profile/types.js";
import { traceOfChunks } from "../../support/trace.js";
import { ADVERTISEMENT, chargeOf, type Device, durationOf, record, type Shape } from "./device.js";

async function profileOf(device: Device, options: ProfileOptions = {}) {
  const { trace, starts } = record(device);
  const observer = keepingWarnings();
  const profile = await profileTrace(trace, options, observer);
  return { ...profile, starts, codes: observer.warnings.map(({ code }) => code) };
}

const near = (found: number | undefined, truth: number, share = 0.01) =>
  expect(Math.abs((found ?? Number.NaN) / truth - 1), `${found} for ${truth}`).toBeLessThan(share);
const accounted = ({ activities, states }: Profile) =>
  sum(activities.map(({ own_charge_C }) => own_charge_C)) + sum(states.map(({ charge_C }) => charge_C));
const square = (seconds: number, amperes: number): Shape => [[seconds, amperes]];
const hum = (time: number) => 0.01 + 0.003 * Math.sin(100 * Math.PI * time);
const SLEEP = { floor: 5e-6, noise: 1e-6 };
const WIFI: Shape = [
  [0.3, 0.04],
  [0.002, 0.3],
  [0.5, 0.09],
  [0.002, 0.3],
  [0.4, 0.05],
  [0.05, 0.02],
];
const LORAWAN: Shape = [
  [0.01, 0.005],
  [0.06, 0.11],
  [1, 0],
  [0.02, 0.011],
  [0.98, 0],
  [0.2, 0.011],
];
const beacon = (every: number) => [{ shape: ADVERTISEMENT, every, jitter: 0.01 }];

it.each<[string, Device, number?]>([
  ["a beacon on 0.5 µA", { seconds: 4, rate: 5e4, floor: 0.5e-6, noise: 0.5e-6, loads: beacon(0.5) }],
  ["a beacon every 20 ms", { seconds: 2, rate: 5e4, ...SLEEP, loads: beacon(0.02) }],
  ["a beacon at 100 Hz", { seconds: 60, rate: 100, ...SLEEP, loads: beacon(1.0003) }],
  ["a beacon at 2 MHz", { seconds: 0.2, rate: 2e6, ...SLEEP, loads: beacon(0.03) }],
  ["a beacon behind a large capacitor", { seconds: 8, rate: 2e4, ...SLEEP, lag: 5e-3, loads: beacon(1) }],
  [
    "5 % above 300 mA, in noise of 10 %",
    { seconds: 60, rate: 2e3, floor: 0.3, noise: 0.03, loads: [{ shape: square(1, 0.015), every: 6 }] },
    0.04,
  ],
  [
    "the same for most of the time",
    { seconds: 60, rate: 2e3, floor: 0.3, noise: 0.02, loads: [{ shape: square(4.5, 0.016), every: 6, first: 1 }] },
    0.04,
  ],
  [
    "events below the mains hum",
    { seconds: 30, rate: 2e3, floor: hum, noise: 1e-4, loads: [{ shape: square(0.3, 0.002), every: 3 }] },
    0.04,
  ],
  [
    "a drifting baseline",
    {
      seconds: 50,
      rate: 1e3,
      floor: (time) => 1e-3 + 4e-6 * time,
      noise: 1e-5,
      loads: [{ shape: square(0.1, 0.001), every: 5 }],
    },
  ],
  [
    "a device that rests for 2 % of the time",
    {
      seconds: 50,
      rate: 1e3,
      floor: 1e-3,
      relativeNoise: 0.02,
      loads: [{ shape: square(4.9, 0.01), every: 5, first: 0.05 }],
    },
  ],
  ["no noise at all", { seconds: 10, rate: 1e3, floor: 1e-3, loads: [{ shape: square(0.05, 1e-3), every: 1 }] }],
  [
    "Wi-Fi from deep sleep",
    { seconds: 50, rate: 2e3, ...SLEEP, relativeNoise: 0.03, loads: [{ shape: WIFI, every: 10 }] },
  ],
  [
    "Wi-Fi on 40 mA",
    { seconds: 32, rate: 2e3, floor: 0.04, noise: 1e-3, loads: [{ shape: WIFI, every: 4, first: 1 }] },
  ],
  ["an uplink with its receive windows", { seconds: 150, rate: 1e3, ...SLEEP, loads: [{ shape: LORAWAN, every: 30 }] }],
  [
    "a chopped load",
    {
      seconds: 10,
      rate: 1e4,
      ...SLEEP,
      loads: [
        {
          shape: Array(200)
            .fill([
              [5e-4, 0.02],
              [5e-4, 0],
            ])
            .flat(),
          every: 2,
        },
      ],
    },
  ],
])("finds each event whole: %s", async (_, device, share = 0.01) => {
  const profile = await profileOf(device);
  const [starts] = profile.starts;
  expect(profile.activities).toMatchObject([{ count: starts.length, incomplete: 0 }]);
  expect(profile.states).toMatchObject([{ kind: "baseline" }]);
  near(profile.activities[0].per_event.own_charge_C.mean, chargeOf(device.loads[0].shape), share);
  near(profile.activities[0].period_s, (starts.at(-1) - starts[0]) / (starts.length - 1));
  near(accounted(profile), profile.charge_C, 1e-9);
  if (typeof device.floor === "number") near(profile.baseline_current_A, device.floor, 0.02);
});

it.each<[string, Device]>([
  ["white noise", { seconds: 50, rate: 3e3, floor: 1e-3, noise: 3e-4 }],
  ["mains hum", { seconds: 10, rate: 2e3, floor: hum, noise: 1e-4 }],
  ["a drift", { seconds: 50, rate: 1e3, floor: (time) => 1e-3 + 6e-6 * time, noise: 1e-5 }],
  ["readings that flicker by one step", { seconds: 100, rate: 500, floor: 1.02e-3, noise: 1.2e-5, step: 1e-4 }],
  ["a constant", { seconds: 1, rate: 1e3, floor: 1e-3 }],
])("invents nothing in %s", async (_, device) => {
  expect(await profileOf(device)).toMatchObject({ events: [], states: [{ kind: "baseline" }], codes: ["no-events"] });
});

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

describe("what the recording lacks", () => {
  it("marks events that its ends cut, and keeps them out of the means", async () => {
    const loads = [{ shape: square(0.4, 0.01), every: 1, first: -0.3 }];
    const { activities, long_run } = await profileOf({ seconds: 5.9, rate: 1e3, ...SLEEP, loads });
    expect(activities).toMatchObject([{ count: 7, incomplete: 2 }]);
    near(activities[0].per_event.own_charge_C.mean, 0.004, 1e-3);
    near(long_run.mean_current_A, 0.004005, 1e-3);
  });

  it("marks an event that is cut within a pause", async () => {
    const { events } = await profileOf({
      seconds: 2,
      rate: 5e4,
      ...SLEEP,
      loads: [{ shape: ADVERTISEMENT, every: 0.3, first: -0.0005 }],
    });
    expect(events.map(({ incomplete }) => Boolean(incomplete))).toEqual([true, ...Array(6).fill(false)]);
  });

  it("bridges a lost sample, and marks an event that a long gap cuts", async () => {
    const gaps: Device["gaps"] = [
      [5.3, 9.1],
      [12.505, 12.9],
      [15.502, 15.5021],
    ];
    const profile = await profileOf({
      seconds: 20,
      rate: 1e4,
      ...SLEEP,
      gaps,
      loads: [{ shape: square(0.02, 0.005), every: 1 }],
    });
    expect(profile.activities).toMatchObject([{ count: 16, incomplete: 1 }]);
    near(profile.duration_s, 15.8049, 1e-6);
    near(profile.activities[0].period_s, 1, 1e-3);
  });

  it("marks an event that the power-off cuts", async () => {
    const loads = [
      { shape: square(0.4, 0.01), every: 1, until: 8 },
      { shape: square(0.1, 0.01), at: [8.5] },
    ];
    const floor = (time: number) => (time < 8.6 ? 1e-3 : 0);
    const { activities, long_run } = await profileOf({ seconds: 12, rate: 1e3, floor, noise: 1e-7, loads });
    expect(activities).toMatchObject([{ count: 9, incomplete: 1 }]);
    near(long_run.mean_current_A, 0.005, 1e-3);
  });

  it("does not take a long gap for the usual time between events", async () => {
    const loads = [{ shape: square(0.02, 0.01), every: 1 }];
    const { trace } = record({ seconds: 220, rate: 500, ...SLEEP, gaps: [[10, 210]], loads });
    const observer = keepingWarnings();
    const { activities } = await profileTrace({ ...trace, rate_Hz: undefined }, {}, observer);
    expect(activities).toMatchObject([{ count: 20, incomplete: 0 }]);
    expect(observer.warnings).toEqual([]);
  });

  it("takes uneven times, and powers with their voltages", async () => {
    const edges_s = Float64Array.from({ length: 5001 }, (_, index) => 0.002 * index + 0.0007 * Math.sin(index));
    const values = edges_s.slice(1).map((_, index) => (index % 500 >= 200 && index % 500 < 250 ? 0.02 : 0.002));
    const header = { source: "uneven", quantity: "power" as const, channels: [] };
    const profile = await profileTrace(
      traceOfChunks(header, [{ start_s: 0, period_s: 0.002, edges_s, values, volts: values.map(() => 2) }]),
    );
    expect(profile.activities).toMatchObject([{ count: 10 }]);
    near(profile.baseline_current_A, 0.001, 1e-6);
    near(profile.activities[0].own_energy_J, 10 * 0.1 * 0.018, 0.01);
  });

  it("places edges to a sample where a long recording is searched in wider bins", async () => {
    const { events } = await profileOf({
      seconds: 45,
      rate: 1e5,
      floor: 5e-6,
      loads: [{ shape: square(0.00131, 0.01), every: 5.00001, first: 1.00003 }],
    });
    expect(events).toHaveLength(9);
    for (const { duration_s } of events) near(duration_s, 0.00131, 0.01);
  });

  it("warns where the meter saturates", async () => {
    const { trace } = record({ seconds: 5, rate: 1e3, ...SLEEP, loads: [{ shape: square(0.1, 0.5), every: 1 }] });
    for await (const { values } of trace.chunks()) values.set(values.map((value) => Math.min(value, 0.32)));
    const observer = keepingWarnings();
    await profileTrace(trace, {}, observer);
    expect(observer.warnings).toMatchObject([{ code: "flat-top", names: ["activity1"] }]);
  });

  it("refuses a few samples, and an unknown voltage", async () => {
    await expect(profileOf({ seconds: 0.01, rate: 1e3, floor: 1 })).rejects.toThrow("10 samples cannot show");
    const { trace } = record({ seconds: 1, rate: 100, floor: 1 });
    await expect(profileTrace({ ...trace, voltage_V: undefined })).rejects.toThrow("--voltage");
  });
});

describe("the user's settings", () => {
  const device: Device = { seconds: 3, rate: 5e4, ...SLEEP, loads: [{ shape: ADVERTISEMENT, every: 1 }] };

  it("cut by a threshold, a gap and a least duration", async () => {
    expect((await profileOf(device, { threshold_A: 0.005, gap_s: 0 })).events).toHaveLength(12);
    expect((await profileOf(device, { threshold_A: 0.005, gap_s: 0, minDuration_s: 2e-4 })).events).toHaveLength(9);
    expect((await profileOf(device, { gap_s: 2 })).events).toHaveLength(1);
  });

  it("make an event of what would be a state, if it exceeds the threshold", async () => {
    const loads = [{ shape: square(5, 0.01), at: [6] }];
    const { states, events } = await profileOf({ seconds: 10, rate: 1e3, ...SLEEP, loads }, { threshold_A: 1e-3 });
    expect(states).toHaveLength(1);
    expect(events).toMatchObject([{ own_charge_C: expect.closeTo(0.04, 5), incomplete: true }]);
  });

  it("name activities and states, and warn of a name that fits nothing", async () => {
    const names = new Map([
      ["baseline", "sleep"],
      ["activity7", "x"],
    ]);
    const profile = await profileOf(device, {
      names,
      known: [{ name: "advertise", charge_C: 8e-6, duration_s: 3e-3 }],
    });
    expect([profile.activities[0].name, profile.states[0].name, profile.events[0].state]).toEqual([
      "advertise",
      "sleep",
      "sleep",
    ]);
    expect(profile.codes).toEqual(["name-unused"]);
  });
});

it("accounts for all charge, in finite figures, whatever the samples are", async () => {
  const stretch = fc.tuple(fc.constantFrom(0, -1e-6, 1e-7, 3e-6, 1e-3, 0.02, 1), fc.integer({ min: 1, max: 400 }));
  await fc.assert(
    fc.asyncProperty(fc.array(stretch, { minLength: 1, maxLength: 25 }), async (stretches) => {
      const values = Float64Array.from(
        [[1e-5, 16], ...stretches].flatMap(([amperes, count]) => Array(count).fill(amperes)),
      );
      const header = { source: "any", quantity: "current" as const, voltage_V: 3, channels: [] };
      const profile = await profileTrace(traceOfChunks(header, [{ start_s: 5, period_s: 1e-3, values }]));
      expect(accounted(profile)).toBeCloseTo(sum(values) * 1e-3, 9);
      expect(JSON.stringify(profile)).not.toContain("null");
    }),
    { numRuns: 300 },
  );
});
