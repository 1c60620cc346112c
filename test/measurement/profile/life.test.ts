import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { type Random, seededRandom } from "../../../src/core/random.js";
import { profileTrace } from "../../../src/measurement/profile/profile.js";
import type { Region } from "../../../src/measurement/profile/types.js";
import { parseBattery } from "../../../src/prediction/predict/battery.js";
import { predictWorkload } from "../../../src/prediction/predict/predict.js";
import { lifeOfProfile } from "../../../src/prediction/predict/profile-life.js";
import { readWorkload } from "../../../src/prediction/workload/read.js";
import { modelOfProfiles } from "../../../src/workflow/profile.js";
import { succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { csvOf, type Device, type Load, record } from "./device.js";
import { profileOf } from "./support.js";

const battery = parseBattery("220mAh@3V");
const lifeAt = (amperes: number) => (0.22 * 3600) / amperes;
const pulse = (seconds: number, amperes: number, every: number, first = 0.2): Load => ({
  shape: [[seconds, amperes]],
  every,
  first,
});
const SLEEP = { rate: 2e3, floor: 5e-6, noise: 1e-6 };

async function replay(device: Device, regions?: (starts: number[][]) => Region[]) {
  const { trace, starts } = record(device);
  const profile = await profileTrace(trace, { annotations: regions && { regions: regions(starts) } });
  const { model, workload } = await modelOfProfiles([{ profile }]);
  const observer = keepingWarnings();
  const prediction = predictWorkload(model, await readWorkload(workload), { battery }, observer);
  expect(observer.warnings.filter(({ code }) => code === "open-cycle" || code === "extrapolation")).toEqual([]);
  expect(prediction.duration_s / profile.duration_s).toBeCloseTo(1, 2);
  expect(prediction.energy_J / profile.energy_J).toBeCloseTo(1, 2);
  return { profile, workload, prediction };
}

it.each<[string, Device, number]>([
  ["3 events in 2.3 periods", { ...SLEEP, seconds: 2.3, loads: [pulse(0.01, 0.01, 1)] }, 105e-6],
  ["3 events in 3.7 periods", { ...SLEEP, seconds: 3.7, loads: [pulse(0.01, 0.01, 1, 0.9)] }, 105e-6],
  ["cut events", { ...SLEEP, seconds: 5.9, loads: [pulse(0.4, 0.01, 1, -0.3)] }, 4005e-6],
  [
    "three unrelated periods",
    {
      ...SLEEP,
      seconds: 60,
      loads: [pulse(0.002, 0.001, 0.2513), pulse(0.005, 0.004, 1.0137, 0.33), pulse(0.02, 0.05, 9.713, 4.1)],
    },
    5e-6 + 2e-6 / 0.2513 + 2e-5 / 1.0137 + 1e-3 / 9.713,
  ],
  [
    "a state in each period",
    { ...SLEEP, seconds: 16, floor: (time) => (time % 4 < 2 ? 5e-6 : 3e-5), loads: [pulse(0.1, 0.02, 4, 2.5)] },
    17.5e-6 + 5e-4,
  ],
  [
    "a boot",
    {
      ...SLEEP,
      seconds: 12,
      floor: (time) => (time < 1 ? 0 : 5e-6),
      loads: [pulse(0.01, 0.01, 1, 2), { shape: [[0.5, 0.03]], at: [1] }],
    },
    105e-6,
  ],
])("gives back the recording, and the true life: %s", async (_, device, amperes) => {
  const { profile, prediction } = await replay(device);
  for (const life of [lifeOfProfile(profile, battery), prediction.battery]) {
    expect(Math.abs(life.life_s / lifeAt(amperes) - 1)).toBeLessThan(0.015);
  }
});

it("gives back a recording with two modes", async () => {
  const device = {
    ...SLEEP,
    seconds: 30,
    floor: (time: number) => (time < 20 ? 5e-6 : 1e-3),
    loads: [{ ...pulse(0.05, 0.02, 1.3), until: 19 }],
  };
  expect((await replay(device)).workload).toMatch(
    /let activity1_period = 1.3 s.*every activity1_period \{ activity1 \}/s,
  );
});

it("names a period for each mode in which an activity runs", async () => {
  const floor = (time: number) => (time < 20 ? 5e-6 : 1e-3);
  const { workload } = await replay({ ...SLEEP, seconds: 30, floor, loads: [pulse(0.05, 0.02, 1)] });
  expect(workload.match(/^let .*/gm)).toEqual([
    "let activity1_period_in_baseline = 1 s",
    "let activity1_period_in_state2 = 1 s",
  ]);
});

it("gives back overlapping regions that fill the time, with arguments and awkward names", async () => {
  const loads = [pulse(0.9, 0.002, 1, 0.05), pulse(0.5, 0.004, 0.7, 0.1)];
  const regions = ([first, second]: number[][]) =>
    [
      ...first.map((start_s, index) => ({
        activity: 'for "x": {',
        start_s,
        end_s: start_s + 0.9,
        arguments: new Map([
          ["n", index % 3],
          ["m", 2],
        ]),
      })),
      ...second.map((start_s) => ({ activity: "enter_baseline", start_s, end_s: start_s + 0.5 })),
    ].sort((a, b) => a.start_s - b.start_s);
  expect((await replay({ ...SLEEP, seconds: 14, loads }, regions)).workload).toContain("choose {");
});

it("holds the true life in its interval, for events at random times", async () => {
  let held = 0;
  for (const seed of range(60)) {
    const random = seededRandom(seed);
    const at: number[] = [];
    for (let time = 0; time < 30; time += 2 * Math.log(1 / random.uniform())) if (time > 0) at.push(time);
    const { trace } = record({
      ...SLEEP,
      rate: 400,
      seconds: 30,
      seed,
      loads: [{ shape: [[0.01, 0.01]], at, scatter: 0.1 }],
    });
    const { low_s, high_s = Number.POSITIVE_INFINITY } = lifeOfProfile(await profileTrace(trace), battery);
    if (low_s < lifeAt(55e-6) && lifeAt(55e-6) < high_s) held++;
  }
  expect(held).toBeGreaterThanOrEqual(53);
});

it("says what lengthens the life most, and what another voltage means", async () => {
  const profile = await profileTrace(record({ ...SLEEP, seconds: 5, loads: [pulse(0.01, 0.01, 1)] }).trace);
  const { if_halved, at_same_current_s } = lifeOfProfile(profile, parseBattery("220mAh@3.6V"));
  expect(if_halved.map(({ name }) => name)).toEqual(["activity1", "baseline"]);
  expect(if_halved[0].life_s / (1.2 * lifeAt(55e-6))).toBeCloseTo(1, 2);
  expect(at_same_current_s / lifeAt(105e-6)).toBeCloseTo(1, 2);
});

it("warns of self-discharge where a life is long", async () => {
  const profile = await profileTrace(record({ ...SLEEP, seconds: 1 }).trace);
  const observer = keepingWarnings();
  lifeOfProfile(profile, { ...battery, selfDischarge_Hz: 0 }, observer);
  expect(observer.warnings).toEqual([]);
  lifeOfProfile(profile, battery, observer);
  expect(observer.warnings).toMatchObject([{ code: "no-self-discharge" }]);
});

it("predicts from a trace or a profile's folder, with its workload or another", async () => {
  const cwd = scratchFolder({
    "t.csv": await csvOf(record({ ...SLEEP, seconds: 5, loads: [pulse(0.01, 0.01, 1)] }).trace),
  });
  const power = async (...args: string[]) =>
    JSON.parse((await succeed(["predict", ...args, "--json"], cwd)).out).mean_power_W;
  const { out } = await succeed(
    ["profile", "t.csv", "--voltage", "3V", "--battery", "220mAh@3V", "--rename", "activity1=send", "-o", "p"],
    cwd,
  );
  expect(out).toMatch(/send +5 +1\.000 s.*10\.0 ms +100 µC/);
  expect(out).toMatch(/battery life +87\.3 days/);
  expect(await power("p")).toBeCloseTo(315e-6, 6);
  expect(await power("t.csv", "--voltage", "3V")).toBeCloseTo(315e-6, 6);
  expect(await power("p", "enter_baseline; every 10 s { send }")).toBeCloseTo(45e-6, 6);
  expect(await wattomata(["predict", "p/model.json"], cwd)).toMatchObject({
    status: 2,
    err: expect.stringContaining("needs a workload"),
  });
});

it.each([
  ["even", (random: Random) => 0.3 + 0.4 * random.uniform()],
  ["long-tailed", (random: Random) => 0.4 - 0.1 * Math.log(random.uniform())],
])("holds the true mean in its interval, with a wide and %s jitter", async (_, interval) => {
  let held = 0;
  for (let seed = 1; seed <= 40; seed++) {
    const [random, at] = [seededRandom(seed), [] as number[]];
    for (let time = 0.5 * random.uniform(); time < 8; time += interval(random)) at.push(time);
    const { long_run } = await profileOf({
      seconds: 8,
      rate: 1000,
      floor: 5e-6,
      loads: [{ shape: [[0.004, 0.01]], at }],
    });
    // 40 µC every 0.5 s.
    held += Number(long_run.low_A < 85e-6 && 85e-6 < long_run.high_A);
  }
  expect(held).toBeGreaterThanOrEqual(35);
});
