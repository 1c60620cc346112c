import { expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { profileTrace } from "../../../src/measurement/profile/profile.js";
import type { Annotations, Region } from "../../../src/measurement/profile/types.js";
import { type Device, type Load, record } from "./device.js";

const task = (seconds: number, amperes: number, every: number, first: number): Load => ({
  shape: [[seconds, amperes]],
  every,
  first,
  until: 9.5,
});

async function profileOf(device: Omit<Device, "seconds" | "rate">, names: string[], more: Partial<Annotations> = {}) {
  const { trace, starts } = record({ seconds: 10, rate: 1e4, ...device });
  const regions = names
    .flatMap((activity, index) =>
      starts[index].map((start_s): Region => ({ activity, start_s, end_s: start_s + device.loads[index].shape[0][0] })),
    )
    .sort((a, b) => a.start_s - b.start_s);
  const observer = keepingWarnings();
  const profile = await profileTrace(trace, { annotations: { regions, ...more } }, observer);
  const own = Object.fromEntries(profile.activities.map(({ name, per_event }) => [name, per_event.own_charge_C.mean]));
  return { ...profile, own, codes: observer.warnings.map(({ code }) => code) };
}

it("gives nested and overlapping regions their own charges, and keeps the meter's lag out of the baseline", async () => {
  const loads = [task(0.1, 0.002, 0.5, 0.2), task(0.02, 0.005, 0.5, 0.25), task(0.05, 0.01, 0.73, 0.3)];
  const { own, baseline_current_A, events, codes } = await profileOf({ floor: 1e-5, noise: 1e-6, lag: 5e-5, loads }, [
    "read",
    "sum",
    "send",
  ]);
  expect(Object.keys(own).sort()).toEqual(["read", "send", "sum"]);
  for (const [name, charge] of Object.entries({ read: 2e-4, sum: 1e-4, send: 5e-4 }))
    expect(own[name] / charge).toBeCloseTo(1, 2);
  expect(baseline_current_A / 1e-5).toBeCloseTo(1, 2);
  expect(events[1]).toMatchObject({ activity: "sum", parent: 0 });
  expect(events[0].charge_C / (2e-4 + 1e-4 + 1e-6)).toBeCloseTo(1, 2);
  expect(codes).toEqual([]);
});

it("shows what no region explains as an activity of its own", async () => {
  const { activities } = await profileOf(
    { floor: 1e-5, loads: [task(0.1, 0.002, 1, 0.2), task(0.01, 0.004, 2, 0.7)] },
    ["read"],
  );
  expect(activities).toMatchObject([
    { name: "read", source: "named" },
    { name: "activity1", source: "detected", count: 5 },
  ]);
});

it("keeps an unnamed level whole beneath the regions that stand on it", async () => {
  const loads = [task(0.004, 0.006, 0.2, 0.05), task(1.2, 3e-4, 3, 0.7)];
  const { activities, own, long_run } = await profileOf({ floor: 1e-5, noise: 1e-6, loads }, ["send"]);
  expect(activities.map(({ name, count }) => `${count} ${name}`)).toEqual(["48 send", "3 activity1"]);
  expect(own.send / 24e-6).toBeCloseTo(1, 2);
  expect(own.activity1 / 360e-6).toBeCloseTo(1, 2);
  expect(long_run.mean_current_A / (1e-5 + (48 * 24e-6) / 10 + 360e-6 / 3)).toBeCloseTo(1, 1);
});

it("leaves a region all of its charge between a lead-in and a tail", async () => {
  const loads = [task(0.01, 0.008, 1, 0.2), task(0.02, 0.002, 1, 0.195)];
  expect((await profileOf({ floor: 1e-5, loads }, ["send"])).own.send / 1e-4).toBeCloseTo(1, 2);
});

it("says when two activities never ran apart", async () => {
  const { codes, own } = await profileOf({ floor: 1e-5, loads: [task(0.1, 0.002, 1, 0.2), task(0.1, 0.004, 1, 0.2)] }, [
    "a",
    "b",
  ]);
  expect(codes).toEqual(["activities-never-apart"]);
  expect(own.a + own.b).toBeCloseTo(6e-4, 8);
});

it("measures the states that the user names, beneath the events", async () => {
  const states = [
    { state: "rx", start_s: 0, end_s: 3 },
    { state: "sleep", start_s: 3, end_s: 10 },
  ];
  const profile = await profileOf(
    { floor: (time) => (time < 3 ? 0.005 : 1e-5), loads: [task(0.1, 0.002, 1, 0.2)] },
    ["read"],
    { states },
  );
  expect(profile.states.map(({ name, kind, mean_current_A }) => [name, kind, mean_current_A.toPrecision(3)])).toEqual([
    ["rx", "level", "0.00500"],
    ["sleep", "baseline", "0.0000100"],
  ]);
  expect(profile.own.read).toBeCloseTo(2e-4, 8);
});

it("drops regions outside the recording, and marks those across its ends", async () => {
  const spans = [
    [-3, -2],
    [-1, 1],
    [4, 5],
    [9, 11],
    [12, 13],
  ];
  const regions = spans.map(([start_s, end_s]) => ({ activity: "idle", start_s, end_s }));
  const { events } = await profileOf({ floor: 1e-3, loads: [] }, [], { regions });
  expect(events.map(({ duration_s, incomplete }) => [Math.round(duration_s), Boolean(incomplete)])).toEqual([
    [1, true],
    [1, false],
    [1, true],
  ]);
});
