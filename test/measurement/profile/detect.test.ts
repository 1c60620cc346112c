import fc from "fast-check";
import { expect, it } from "vitest";
import { sum } from "../../../src/core/statistics.js";
import { profileTrace } from "../../../src/measurement/profile/profile.js";
import { traceOfChunks } from "../../support/trace.js";
import { chargeOf, type Device } from "./device.js";
import { accounted, beacon, hum, LORAWAN, near, profileOf, SLEEP, square, WIFI } from "./support.js";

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
