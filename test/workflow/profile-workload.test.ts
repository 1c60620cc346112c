import { expect, it } from "vitest";
import { range } from "../../src/core/arrays.js";
import { keepingWarnings } from "../../src/core/observer.js";
import type { Value } from "../../src/core/values.js";
import { valueText } from "../../src/core/workload-text.js";
import { profileTrace } from "../../src/measurement/profile/profile.js";
import type { ProfiledRun } from "../../src/measurement/profile/segments.js";
import { predictWorkload } from "../../src/prediction/predict/predict.js";
import { readWorkload } from "../../src/prediction/workload/read.js";
import { modelOfProfiles } from "../../src/workflow/profile.js";
import { type Device, record, VOLTS } from "../measurement/profile/device.js";
import { near, square } from "../measurement/profile/support.js";

interface Firmware {
  /** Of a packet, which adds 10 mA for 1 ms a byte. */
  period_s?: number;
  bytes?: number;
  floor?: Device["floor"];
}

async function runOf(
  x: Value,
  { period_s = 0.5, bytes = 10, floor = 1e-5 }: Firmware,
  seed: number,
): Promise<ProfiledRun> {
  const at = range(Math.round(12 / period_s)).map((slot) => 0.05 + slot * period_s);
  const { trace } = record({
    seconds: 12,
    rate: 1e3,
    floor,
    noise: 1e-7,
    seed,
    loads: [{ shape: square(1e-3 * bytes, 0.01), at }],
  });
  const regions = at.map((start_s) => ({
    activity: "send",
    start_s,
    end_s: start_s + 1e-3 * bytes,
    arguments: new Map([["length", bytes]]),
  }));
  return { profile: await profileTrace(trace, { annotations: { regions } }), parameters: new Map([["x", x]]) };
}

async function sweep<T extends Value>(values: T[], firmwareAt: (x: T, index: number) => Firmware) {
  const runs = await Promise.all(values.map((x, index) => runOf(x, firmwareAt(x, index), index + 1)));
  const observer = keepingWarnings();
  const { model, workload } = await modelOfProfiles([runs[0], ...runs.slice(1)], observer);
  const parsed = await readWorkload(workload);
  const currentWith = (name: string, text: string) =>
    predictWorkload(model, parsed, { set: new Map([[name, text]]) }).cycles[0].mean_power_W / VOLTS;
  const differs = observer.warnings.some(({ code }) => code === "workload-differs");
  return { currentWith, currentAt: (x: Value) => currentWith("x", valueText(x)), differs };
}

it("lets a period follow a parameter, and still lets it be set", async () => {
  const { currentAt, currentWith, differs } = await sweep([1, 2, 5, 10], (hertz) => ({ period_s: 1 / hertz }));
  near(currentAt(4), 410e-6);
  near(currentWith("send_period", "2 s"), 60e-6);
  expect(differs).toBe(false);
});

it("follows a text, and an activity that the first recording lacks", async () => {
  const periods = { off: 100, slow: 1, fast: 0.2 };
  const { currentAt, differs } = await sweep(Object.keys(periods), (mode) => ({ period_s: periods[mode] }));
  near(currentAt("slow"), 110e-6);
  near(currentAt("fast"), 510e-6);
  near(currentAt("off"), 10e-6);
  expect(differs).toBe(false);
});

it("takes a period of 0 that switches an activity off", async () => {
  const { currentAt, differs } = await sweep([0, 200, 500, 1000], (ms) => ({ period_s: ms / 1000 || 100 }));
  near(currentAt(0), 10e-6);
  near(currentAt(400), 260e-6);
  near(currentAt(50), 2010e-6);
  expect(differs).toBe(false);
});

it("lets a period follow the bits that are set in a mask", async () => {
  const bits = (mask: number) => mask.toString(2).replaceAll("0", "").length;
  const { currentAt, differs } = await sweep([1, 2, 3, 7, 8, 15, 16, 31], (mask) => ({ period_s: 0.2 * bits(mask) }));
  near(currentAt(11), 10e-6 + 100e-6 / 0.6);
  expect(differs).toBe(false);
});

it("lets an argument follow", async () => {
  const { currentAt, differs } = await sweep([4, 8, 16, 32], (payload) => ({ bytes: payload + 6 }));
  near(currentAt(24), 610e-6);
  expect(differs).toBe(false);
});

it("lets the time in a state follow", async () => {
  const { currentAt, differs } = await sweep([2, 3, 4, 5], (seconds) => ({
    floor: (time) => (time < 12 - seconds ? 1e-5 : 2e-3),
  }));
  near(currentAt(3.5), 200e-6 + (8.5 * 1e-5 + 3.5 * 2e-3) / 12);
  expect(differs).toBe(false);
});

it("warns where the recordings of one setting differ", async () => {
  expect((await sweep([1, 1, 2, 2], (_, index) => ({ period_s: index % 2 ? 0.2 : 1 }))).differs).toBe(true);
});
