import { describe, expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { seededRandom } from "../../../src/core/random.js";
import { mean, sum } from "../../../src/core/statistics.js";
import { segmentTrace } from "../../../src/measurement/segment/segment.js";
import { automatonOf, ticker } from "./rig/devices.js";
import { loadOf, traceOf } from "./rig/recording.js";

const RATE_HZ = 5000;
const SHAPES = {
  "ramps up and trails off": (x: number) => 8e-3 * Math.min(1, x / 0.3, 0.05 + (1 - x) / 0.25),
  "starts with a spike and a pause": (x: number) => (x < 0.04 ? 9e-3 : x < 0.4 ? 0 : 5e-3 + 4e-3 * Math.sin(60 * x)),
  "waits at both of its ends": (x: number) => (x > 0.1 && x < 0.9 ? 4e-3 : 0),
};
type Shape = (x: number) => number;

function wakeUps(shape: Shape, { count = 5, length_s = 0.04, period_s = 0.4, jitter_s = 0.1, seed = 1 } = {}) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, (_, index) => {
    const [start_s, size] = [0.3 + index * period_s + jitter_s * random.uniform(), 0.7 + 0.6 * random.uniform()];
    return { start_s, end_s: start_s + length_s, shape: (x: number) => size * shape(x) };
  });
}
type Runs = ReturnType<typeof wakeUps>;

async function cut(
  happened: Runs,
  logged: Runs,
  { floor_A = 5e-6, noise_A = 2e-6, rate = 1.02, refresh_A = 2e-3, drift_A = 0 } = {},
) {
  const [random, load] = [seededRandom(7), loadOf(happened)];
  const refresh = (t: number) => (Math.floor(t * RATE_HZ) % 97 === 0 ? refresh_A : 0);
  const seconds = Math.max(...happened.map(({ end_s }) => end_s)) + 0.3;
  const trace = traceOf(
    RATE_HZ,
    seconds,
    (t) => floor_A + drift_A * Math.exp(-t / 5) + refresh(t) + load(t) + noise_A * random.normal(),
  );
  const events = logged.map(({ start_s, end_s }) => ({
    ...{ kind: "call" as const, call: "tick", args: [] },
    time: { start_s: 50 + rate * start_s, end_s: 50 + rate * end_s },
  }));
  const observer = keepingWarnings();
  const { segments, alignment } = await segmentTrace({ automaton: automatonOf(ticker), events, trace }, observer);
  const calls = segments.filter(({ kind }) => kind === "transition");
  const energyOf = ({ start_s, end_s, shape }: Runs[number]) =>
    (end_s - start_s) *
    (floor_A + refresh_A / 97 + mean(Array.from({ length: 1000 }, (_, i) => shape((i + 0.5) / 1000))));
  return {
    count: calls.length,
    misplaced: Math.max(
      ...calls.map(({ start_s, duration_s, event }) => Math.abs(start_s - logged[event - 1].start_s) / duration_s),
    ),
    error: Math.abs(sum(calls.map(({ energy_J }) => Number(energy_J))) / sum(logged.map(energyOf)) - 1),
    settling_J: mean(calls.map(({ settling_J = 0 }) => settling_J)),
    lag_s: Number(alignment?.lag_s),
    warnings: observer.warnings,
    codes: observer.warnings.map(({ code }) => code),
  };
}

function expectFound(result: Awaited<ReturnType<typeof cut>>, count: number) {
  expect(result.count).toBe(count);
  expect(result.misplaced).toBeLessThan(0.15);
  expect(result.error).toBeLessThan(0.02);
}

describe.each(Object.entries(SHAPES))("a call that %s", (_, shape) => {
  it("is found from five calls on, among refresh pulses", async () => {
    const runs = wakeUps(shape);
    const result = await cut(runs, runs);
    expectFound(result, 5);
    expect(result.codes).not.toContain("match-uncertain");
  });

  it("is found among wake-ups that the log does not list", async () => {
    const runs = wakeUps(shape, { count: 16 });
    expectFound(
      await cut(
        runs,
        runs.filter((_, index) => index % 4 !== 2),
        { rate: 0.97 },
      ),
      12,
    );
  });

  it("is found a tenth above a noisy floor", async () => {
    const runs = wakeUps(shape, { count: 8 });
    expectFound(await cut(runs, runs, { floor_A: 0.04, noise_A: 1e-3 }), 8);
  });

  it("is not taken for that of another run", async () => {
    for (const seed of [2, 3, 4]) {
      await expect(cut(wakeUps(shape, { count: 8 }), wakeUps(shape, { count: 8, seed }))).rejects.toThrow(
        /do not match/,
      );
    }
  });
});

it.each([
  [1, true],
  [2, true],
  [40, false],
])("says whether five calls of %i samples, with a load beside them, are too short", async (samples, isTooShort) => {
  const logged = wakeUps(() => 8e-3, { length_s: samples / RATE_HZ });
  const wider = logged.map(({ start_s, end_s }) => ({
    start_s: start_s - 1 / RATE_HZ,
    end_s: end_s + 1 / RATE_HZ,
    shape: () => 1e-3,
  }));
  const { count, codes } = await cut([...logged, ...wider], logged, { refresh_A: 0 });
  expect(count).toBe(5);
  expect(codes.includes("call-unresolved")).toBe(isTooShort);
});

it.each([
  ["at one place in a sample", 0],
  ["anywhere in a sample", 1],
])("warns of many calls of one sample that start %s, with a load beside them", async (_, spread) => {
  const random = seededRandom(3);
  const starts = Array.from(
    { length: 80 },
    (_, index) => 100 * (index + 1) + random.below(40) + spread * random.uniform(),
  );
  const cutWith = async (beside_A: number) => {
    const overlap = (sample: number, from: number, to: number) =>
      Math.max(0, Math.min(sample + 1, to) - Math.max(sample, from));
    const amperes = (sample: number) =>
      sum(
        starts.map(
          (start) => 8e-3 * overlap(sample, start, start + 1) + beside_A * overlap(sample, start - 1, start + 2),
        ),
      );
    const trace = traceOf(RATE_HZ, 1.7, (t) => 1e-4 + amperes(Math.floor(t * RATE_HZ)) + 2e-6 * random.normal());
    const events = starts.map((start) => ({
      ...{ kind: "call" as const, call: "tick", args: [] },
      time: { start_s: start / RATE_HZ, end_s: (start + 1) / RATE_HZ },
    }));
    const observer = keepingWarnings();
    await segmentTrace({ automaton: automatonOf(ticker), events, trace }, observer);
    return observer.warnings.map(({ code }) => code);
  };
  expect(await cutWith(1e-3)).toContain("call-unresolved");
  if (spread > 0) expect(await cutWith(0)).toEqual([]);
});

describe("the sleep current around a call", () => {
  const runs = wakeUps(SHAPES["starts with a spike and a pause"], { count: 12 });
  const quiet = { floor_A: 2e-4, refresh_A: 0 };
  const after = (length_s: number, shape: Shape) =>
    runs.map(({ end_s }) => ({ start_s: end_s, end_s: end_s + length_s, shape }));

  it.each([-1.5e-4, 3e-4])("stays out of the call's row if it is %f A off for a while", async (off_A) => {
    const result = await cut([...runs, ...after(0.06, () => off_A)], runs, quiet);
    expect(result.error).toBeLessThan(0.004);
    expect(result.settling_J / (0.06 * off_A)).toBeCloseTo(1, 1);
  });

  it("is no transient of the calls if it falls throughout the recording", async () => {
    const result = await cut(runs, runs, { ...quiet, drift_A: 1e-3 });
    expect([result.settling_J, result.codes]).toEqual([0, []]);
  });

  it("is not taken for the supply's lag if it fades more slowly than the call's own pauses", async () => {
    const calls = wakeUps((x) => (x < 0.3 || (x > 0.4 && x < 0.6) ? 8e-3 : 1e-4), { count: 12 });
    const fading = calls.map(({ end_s }) => ({
      start_s: end_s,
      end_s: end_s + 0.2,
      shape: (x: number) => 1e-4 * Math.exp(-10 * x),
    }));
    const result = await cut([...calls, ...fading], calls, { refresh_A: 0 });
    expect(result.lag_s).toBeLessThan(1 / RATE_HZ);
    expectFound(result, 12);
  });
});

it("finds calls that are longer than their bursts, whichever end fits better", async () => {
  // A tiny load just outside one end or the other pulls the best window that way.
  const shape = (side: number) => (x: number) =>
    Math.abs(x - 0.5) < 0.35 ? 8e-3 : Math.abs(x - 0.5 - side * 0.64) < 0.01 ? 1e-3 : 0;
  const runs = wakeUps(() => 0, { count: 6, length_s: 0.1 }).map((run, index) => ({
    ...run,
    shape: shape(index % 2 ? 1 : -1),
  }));
  const wider = runs.map(({ start_s, end_s, shape }) => ({
    ...{ start_s: start_s - 0.05, end_s: end_s + 0.05 },
    shape: (x: number) => shape(2 * x - 0.5),
  }));
  const { count, misplaced, error } = await cut(wider, runs, { refresh_A: 0 });
  expect([count, misplaced < 0.16, error < 0.01]).toEqual([6, true, true]);
});

it("finds five long calls with short pauses", async () => {
  const runs = wakeUps((x) => 4e-3 + 1e-3 * Math.sin(900 * x), { length_s: 0.85, period_s: 1, jitter_s: 0 });
  expectFound(await cut(runs, runs), 5);
});

it("prefers the placement that holds the whole log, where the trace starts within an earlier call", async () => {
  const runs = wakeUps(SHAPES["ramps up and trails off"], { count: 20, length_s: 0.15, jitter_s: 0 });
  const earlier = { ...runs[0], start_s: -0.1, end_s: 0.05 };
  expectFound(await cut([earlier, ...runs], runs), 20);
});

it("refuses to choose among equal wake-ups at one pace", async () => {
  const runs = wakeUps(SHAPES["waits at both of its ends"], { count: 14, jitter_s: 0 });
  await expect(cut(runs, runs.slice(4, 9))).rejects.toThrow(/more than one place/);
});

it("keeps a few large wake-ups among many small ones of the same name", async () => {
  const runs = wakeUps(SHAPES["starts with a spike and a pause"], { count: 30, jitter_s: 0 }).map((run, index) =>
    index % 10 === 3 ? { ...run, end_s: run.start_s + 0.2, shape: (x: number) => 10 * run.shape(x) } : run,
  );
  expectFound(await cut(runs, runs), 30);
});
