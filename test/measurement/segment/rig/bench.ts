import { groupBy } from "../../../../src/core/arrays.js";
import { keepingWarnings } from "../../../../src/core/observer.js";
import { seededRandom } from "../../../../src/core/random.js";
import { sum } from "../../../../src/core/statistics.js";
import { type SegmentInput, segmentTrace } from "../../../../src/measurement/segment/segment.js";
import type { Segment } from "../../../../src/measurement/segment/types.js";
import { type BoardOptions, runBoard, type TrueCall } from "./board.js";
import { automatonOf, type Device } from "./devices.js";
import { type MeterOptions, record } from "./meter.js";

export interface Setup extends BoardOptions, MeterOptions {
  seed: number;
  /** The marker is on D1. D0 carries a square wave that has nothing to do with it. */
  marker: "none" | "high" | "low";
  missed: number;
  spurious: number;
  /** The marker's wire comes off at this time. */
  unplugged_s: number;
}

const USUAL: Setup = {
  ...{ seed: 1, calls: 150, dwell_s: 0.01, dwellJitter: 0.03, lead_s: 0.2, loadPulses: false, busyEvery: Infinity },
  ...{ restartAt: 0, rateError: 0.011, wander_s: 0.3e-3, tick_s: 1e-6, square: false },
  ...{ rate_Hz: 50e3, lag_s: 15e-6, delay_s: 0, noiseShare: 0.005, noise_W: 0.5e-6, unevenness: 0, quantum_J: 0 },
  ...{ range_W: Infinity, gaps: [], marker: "none", missed: 0, spurious: 0, unplugged_s: Infinity },
};

/** A simulated run: what `segmentTrace` takes, and the truth. */
export function simulate(device: Device, changes: Partial<Setup> = {}) {
  const setup = { ...USUAL, ...changes };
  const random = seededRandom(setup.seed);
  const { load, events, truth, end_s } = runBoard(device, setup, random);
  const edges = truth.flatMap(({ start_s, end_s }) => {
    const glitch_s = end_s + setup.dwell_s * (0.2 + 0.1 * random.uniform());
    return [
      ...(random.uniform() < setup.missed || start_s > setup.unplugged_s ? [] : [start_s, end_s]),
      ...(random.uniform() < setup.spurious ? [glitch_s, glitch_s + 400e-6 * random.uniform()] : []),
    ];
  });
  let passed = 0;
  const pins = (time_s: number) => {
    while (edges[passed] <= time_s) passed++;
    return (((passed % 2) ^ Number(setup.marker === "low")) << 1) | (Math.floor(time_s * 77) % 2);
  };
  const trace = record(load, end_s, setup.marker === "none" ? [] : ["D0", "D1"], pins, setup, random);
  const input: SegmentInput = {
    automaton: automatonOf(device),
    events,
    trace,
    ...(setup.marker !== "none" && { marker: "D1" }),
  };
  return { input, truth, setup, end_s };
}

/** The worst error of any name's total, and of any edge in samples. */
export function errorsOf(segments: Segment[], truth: TrueCall[], rate_Hz: number) {
  const byEvent = new Map(truth.map((call) => [call.event, call]));
  const pairs = segments.map((segment) => ({ segment, call: byEvent.get(segment.event) as TrueCall }));
  const [calls, states] = ["transition", "state"].map((kind) => pairs.filter(({ segment }) => segment.kind === kind));
  const worst = (list: typeof pairs, field: "energy_J" | "power_W", real: "energy_J" | "state_W") => {
    const groups = [...groupBy(list, ({ segment }) => segment.name).values()].filter(
      ({ length }) => length >= Math.min(5, list.length / 10),
    );
    const totals = groups.map((group) => [
      sum(group.map(({ segment }) => segment[field] ?? NaN)),
      sum(group.map(({ call }) => call[real])),
    ]);
    return Math.max(
      ...totals.filter(([, expected]) => expected > 0).map(([found, expected]) => Math.abs(found / expected - 1)),
    );
  };
  const offsets = calls.flatMap(({ segment: { start_s, duration_s }, call }) => [
    start_s - call.start_s,
    start_s + duration_s - call.end_s,
  ]);
  return {
    found: calls.length / truth.length,
    statesFound: states.length / truth.length,
    edge: Math.max(...offsets.map(Math.abs)) * rate_Hz,
    energy: worst(calls, "energy_J", "energy_J"),
    power: worst(states, "power_W", "state_W"),
  };
}

/** Simulates, lets `change` damage the input, segments it, and compares. */
export async function measure(device: Device, changes: Partial<Setup> = {}, change = (input: SegmentInput) => input) {
  const { input, truth, setup } = simulate(device, changes);
  const observer = keepingWarnings();
  const result = await segmentTrace(change(input), observer);
  const codes = observer.warnings.map(({ code }) => code);
  return { ...result, ...errorsOf(result.segments, truth, setup.rate_Hz), truth, warnings: observer.warnings, codes };
}
