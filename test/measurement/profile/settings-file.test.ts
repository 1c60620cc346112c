import fc from "fast-check";
import { expect, it } from "vitest";
import { WattomataError } from "../../../src/core/errors.js";
import { profileTrace } from "../../../src/measurement/profile/profile.js";
import { formatProfileSettings, parseProfileSettings } from "../../../src/measurement/profile/settings-file.js";
import { type Device, type Load, record } from "./device.js";

const VERSION_1 = `version: 1
threshold: 1.5 mA
gap: 2 ms
min_duration: 100 µs
names:
  baseline: sleep
activities:
  - name: advertise
    charge: 8.67 µC
    duration: 3 ms
`;

it("reads version 1", () => {
  expect(parseProfileSettings(VERSION_1, "s.yaml")).toEqual({
    threshold_A: 1.5e-3,
    gap_s: 2e-3,
    minDuration_s: 1e-4,
    names: new Map([["baseline", "sleep"]]),
    known: [{ name: "advertise", charge_C: expect.closeTo(8.67e-6, 12), duration_s: 3e-3 }],
  });
});

it("keeps a name with its activity when another one becomes the costliest", async () => {
  const device = (sendEvery: number): Device => ({
    seconds: 20,
    rate: 1e3,
    floor: 1e-5,
    loads: [
      { shape: [[0.02, 0.002]], every: 0.5, first: 0.1 },
      { shape: [[0.05, 0.004]], every: sendEvery, first: 0.3 },
    ],
  });
  const settings = { names: new Map([["activity1", "sense: fast"]]), gap_s: 0.01 };
  const text = formatProfileSettings(settings, await profileTrace(record(device(5)).trace, settings));
  const { activities } = await profileTrace(record(device(1)).trace, parseProfileSettings(text, "s.yaml"));
  expect(text).toContain("gap: 10 ms");
  expect(activities.map(({ name, count }) => [name, count])).toEqual([
    ["activity1", 20],
    ["sense: fast", 40],
  ]);
});

it.each<[string, Array<[string, string]>, Array<[string, number]>]>([
  [
    "one of two like activities",
    [["activity1", "send"]],
    [
      ["send", 20],
      ["activity2", 20],
      ["activity3", 20],
    ],
  ],
  [
    "two that are merged",
    [
      ["activity1", "send"],
      ["activity3", "send"],
    ],
    [
      ["send", 40],
      ["activity2", 20],
    ],
  ],
])("gives the same names again, for %s", async (_, names, expected) => {
  const loads = [0.0034, 0.002, 0.0005].map(
    (amperes, index): Load => ({ shape: [[0.02, amperes]], every: 1, first: 0.1 + 0.15 * index * index }),
  );
  const { trace } = record({ seconds: 20, rate: 1e3, floor: 1e-5, loads });
  const settings = { names: new Map(names) };
  const text = formatProfileSettings(settings, await profileTrace(trace, settings));
  const { activities } = await profileTrace(trace, parseProfileSettings(text, "s.yaml"));
  expect(text).not.toContain("activity1");
  expect(activities.map(({ name, count }) => [name, count])).toEqual(expected);
});

it.each([
  ["threshold: 5", /s\.yaml:1:\d+.*unit/s],
  ["treshold: 1 mA", /s\.yaml:1:1.*threshold/s],
  ["version: 2", /format version 2/],
])("refuses %s", (text, message) => {
  expect(() => parseProfileSettings(text, "s.yaml")).toThrow(message);
});

it("reads or refuses a damaged file", () => {
  const place = fc.nat(VERSION_1.length);
  fc.assert(
    fc.property(place, fc.string({ maxLength: 2 }), place, (at, text, cut) => {
      try {
        parseProfileSettings(VERSION_1.slice(0, at) + text + VERSION_1.slice(at + 1, at + cut), "s.yaml");
      } catch (error) {
        expect(error).toBeInstanceOf(WattomataError);
      }
    }),
  );
});
