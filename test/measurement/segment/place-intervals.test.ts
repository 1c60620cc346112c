import { expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { seededRandom } from "../../../src/core/random.js";
import { followFromFirstBurst } from "../../../src/measurement/segment/long-log.js";
import { readEnergyCurve } from "../../../src/measurement/segment/meter/energy-curve.js";
import { placeIntervals } from "../../../src/measurement/segment/place-intervals.js";
import { plainCall } from "../../../src/measurement/segment/replay.js";
import { traceOfChunks } from "../../support/trace.js";
import { loadOf, traceOf } from "./rig/recording.js";

const onLog = (t: number) => 900 + 0.993 * t;

/** `poll` holds `hash`, and `send` overlaps both now and then. */
function tasks(seed: number) {
  const random = seededRandom(seed);
  const run = (name: string, start_s: number, length_s: number, amperes: number) => {
    return { name, start_s, end_s: start_s + length_s, shape: () => amperes };
  };
  const runs = [];
  for (let t = 0.2; t < 7.5; t += 0.3 + 0.04 * random.uniform()) {
    runs.push(run("poll", t, 0.08, 1e-3), run("hash", t + 0.02, 0.025, 3e-3));
  }
  for (let t = 0.33; t < 7.5; t += 0.45 + 0.04 * random.uniform()) runs.push(run("send", t, 0.04, 11e-3));
  return runs;
}

function recorded(runs: ReturnType<typeof tasks>, floor_A = 1e-5) {
  const [random, load] = [seededRandom(9), loadOf(runs)];
  return traceOf(5000, 8, (t) => (floor_A + load(t)) * (1 + 0.02 * random.normal()));
}

const logOf = (runs: ReturnType<typeof tasks>, stamp = onLog) =>
  runs.map(({ name, start_s, end_s }) => ({ name, start_s: stamp(start_s), end_s: stamp(end_s) }));

const jitter = seededRandom(4);

it.each([
  ["exact", onLog, 0.3e-3],
  ["whole milliseconds", (t: number) => Math.round(onLog(t) * 1000) / 1000, 0.6e-3],
  ["a host's, with jitter", (t: number) => onLog(t) + 4e-3 * jitter.normal(), 4e-3],
])("places nested and overlapping intervals whose stamps are %s", async (_, stamp, within_s) => {
  const runs = tasks(1);
  const { toTrace, rateError } = await placeIntervals(recorded(runs), logOf(runs, stamp));
  expect(Math.abs(rateError + 0.007)).toBeLessThan(within_s / 3);
  for (const t of [0.5, 3, 7]) {
    const { time_s, uncertainty_s } = toTrace(onLog(t));
    expect(Math.abs(time_s - t)).toBeLessThan(Math.min(within_s, 4 * uncertainty_s + 1 / 5000));
    expect(uncertainty_s).toBeLessThan(2 * within_s);
  }
});

it("places a log that starts before the trace and ends after it", async () => {
  const runs = tasks(1);
  const early = runs.map((run) => ({ ...run, start_s: run.start_s - 2, end_s: run.end_s - 2 }));
  const trace = traceOf(5000, 3, loadOf(early));
  expect((await placeIntervals(trace, logOf(runs))).toTrace(onLog(3)).time_s).toBeCloseTo(1, 3);
});

it("places intervals in which the device draws less", async () => {
  const naps = tasks(1)
    .filter(({ name }) => name === "poll")
    .map((run) => ({ ...run, end_s: run.start_s + 0.12, shape: () => -4e-3 }));
  expect((await placeIntervals(recorded(naps, 5e-3), logOf(naps))).toTrace(onLog(3)).time_s).toBeCloseTo(3, 3);
});

it("refuses the log of another run, and an empty one", async () => {
  const trace = recorded(tasks(1));
  await expect(placeIntervals(trace, logOf(tasks(2)))).rejects.toThrow(/do not match/);
  const otherSends = [
    ...tasks(1).filter(({ name }) => name !== "send"),
    ...tasks(3).filter(({ name }) => name === "send"),
  ];
  await expect(placeIntervals(trace, logOf(otherSends))).rejects.toThrow(/do not match/);
  await expect(placeIntervals(trace, [])).rejects.toThrow(/no interval/);
});

it("places a single interval at the only burst, with a warning", async () => {
  const [run, observer] = [{ name: "send", start_s: 3, end_s: 3.7, shape: () => 5e-3 }, keepingWarnings()];
  const { toTrace } = await placeIntervals(recorded([run]), logOf([run]), observer);
  expect(toTrace(onLog(3.35)).time_s).toBeCloseTo(3.35, 2);
  expect(observer.warnings.map(({ code }) => code)).toEqual(["match-uncertain"]);
});

it("follows a very long log on a wandering clock from a part of it", async () => {
  const random = seededRandom(6);
  const values = new Float64Array(700_000).fill(1e-5);
  const stamp = (sample: number) => onLog(sample / 5000) + 0.02 * Math.sin(sample / 1e5);
  const intervals = [];
  for (let sample = 900; sample < values.length - 900; sample += 20 + random.below(20)) {
    values.fill(4e-3, sample, sample + 8);
    intervals.push({ name: "tick", start_s: stamp(sample), end_s: stamp(sample + 8) });
  }
  const header = { source: "simulated", quantity: "power" as const, channels: [] };
  const trace = traceOfChunks(header, [{ start_s: 0, period_s: 1 / 5000, values }]);
  const { toTrace, shareUsed } = await placeIntervals(trace, intervals);
  expect(shareUsed).toBeGreaterThan(0.95);
  for (const sample of [1000, 200_000, 698_000])
    expect(Math.abs(toTrace(stamp(sample)).time_s * 5000 - sample)).toBeLessThan(0.5);
});

it("places a very long log at one pace by the run's ends, and only if it has as many events", async () => {
  const values = new Float64Array(450_000).fill(1e-5);
  const starts = Array.from({ length: 22_000 }, (_, index) => 3000 + 20 * index - (index % 2) * 5);
  for (const start of starts) values.fill(start % 2 ? 9e-3 : 1e-3, start, start + 8);
  const intervals = starts.map((start) => ({
    start_s: onLog(start / 5000),
    end_s: onLog((start + 8) / 5000),
  }));
  const header = { source: "simulated", quantity: "power" as const, channels: [] };
  const trace = traceOfChunks(header, [{ start_s: 0, period_s: 1 / 5000, values }]);
  const curve = await readEnergyCurve(trace, { from_s: 0, to_s: 90 }, 1 / 5000);
  const placeFirst = (length: number) =>
    followFromFirstBurst(curve, {
      length,
      at: (index) => plainCall(index + 1, index % 2 ? "send" : "read", { ...intervals[index], epoch: 0 }),
    });
  const whole = placeFirst(starts.length);
  for (const sample of [3000, 440_000])
    expect(Number(whole?.fit.map.at(onLog(sample / 5000)).meter_s) * 5000).toBeCloseTo(sample, 0);
  expect(placeFirst(starts.length - 1)).toBeUndefined();
});
