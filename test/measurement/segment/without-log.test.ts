import { describe, expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { mean, median } from "../../../src/core/statistics.js";
import { segmentPulses, segmentTrace } from "../../../src/measurement/segment/segment.js";
import type { LogicCapture } from "../../../src/measurement/trace/logic/capture.js";
import { errorsOf, measure, simulate } from "./rig/bench.js";
import type { TrueCall } from "./rig/board.js";
import { cooling, dimmer, flash } from "./rig/devices.js";

const untimed = <T extends { events: readonly object[] }>(input: T): T => ({
  ...input,
  events: input.events.map((event) => ({ ...event, time: undefined })),
});

/** An analyser that started late by its own clock, which is 200 ppm slow. Its marker is inverted. */
function captureOf(truth: TrueCall[]): LogicCapture {
  const edges_s = truth.flatMap(({ start_s, end_s }) => [start_s, end_s]).map((time_s) => (time_s - 0.1) * 0.9998);
  const channels = new Map([
    ["clock", { initial: 0 as const, edges_s: Array.from({ length: 500 }, (_, edge) => edge * 0.003) }],
    ["busy", { initial: 1 as const, edges_s }],
  ]);
  return { source: "capture.vcd", start_s: 0, end_s: Number(edges_s.at(-1)) + 0.1, channels };
}

describe("calls without times", () => {
  it.each(["high", "low"] as const)("take the pulses of a marker that is active %s in turn", async (marker) => {
    const result = await measure(flash, { marker, square: true }, untimed);
    expect([result.found, result.statesFound]).toEqual([1, 1]);
    expect(result.edge).toBeLessThan(0.51);
    expect(result.energy).toBeLessThan(0.015);
    expect(result.power).toBeLessThan(0.003);
  });

  it("leave out the stays in which the harness was at work", async () => {
    const { input, truth } = simulate(flash, { marker: "high", busyEvery: 16 });
    const { segments, dropped } = await segmentTrace(
      untimed({ ...input, events: input.events.filter(({ kind }) => kind === "call") }),
    );
    expect(dropped.map(({ event }) => event)).toEqual([16, 32, 48, 64, 80, 96, 112, 128, 144]);
    expect(
      errorsOf(
        segments,
        truth.map((call, index) => ({ ...call, event: index + 1 })),
        1,
      ).power,
    ).toBeLessThan(0.003);
  });

  it("are refused if a pulse is missing, or the powers contradict their order", async () => {
    await expect(measure(flash, { marker: "high", missed: 0.02 }, untimed)).rejects.toThrow(
      /do not match: there are 150 calls .* D1 has 14\d pulses/,
    );
    const { events } = simulate(dimmer, { seed: 5, rate_Hz: 10 }).input;
    await expect(measure(dimmer, { marker: "high" }, (input) => untimed({ ...input, events }))).rejects.toThrow(
      /do not match/,
    );
  });
});

it("lists a marker's pulses with their energy", async () => {
  const { input, truth } = simulate(dimmer, { marker: "high", calls: 30 });
  const { segments } = await segmentPulses({ trace: input.trace, marker: "D1" });
  expect(segments.map(({ name }) => name)).toEqual(truth.flatMap(() => ["pulse", "idle"]));
  expect(
    mean(segments.filter(({ name }) => name === "pulse").map(({ energy_J }) => Number(energy_J))) / 9e-6,
  ).toBeCloseTo(1, 2);
});

it("leaves to the time between pulses all that happens in it", async () => {
  const { input } = simulate(cooling(1e-3), { marker: "high", calls: 30 });
  const { segments } = await segmentPulses({ trace: input.trace, marker: "D1" });
  expect(Number(segments[0].energy_J) / (600e-6 * 20e-3)).toBeCloseTo(1, 1);
  expect(Number(segments[1].energy_J) / (segments[1].duration_s * 2e-3 + 2e-3 * 1e-3)).toBeCloseTo(1, 1);
});

describe("a logic analyser with a clock of its own", () => {
  it("gives sharp edges to a log that counts milliseconds", async () => {
    const { input, truth, setup } = simulate(flash, { tick_s: 1e-3, dwell_s: 0.02, wander_s: 0 });
    const { segments, alignment } = await segmentTrace({ ...input, analyser: captureOf(truth) });
    const errors = errorsOf(segments, truth, setup.rate_Hz);
    expect(alignment).toMatchObject({ anchor: "marker", marker: "busy", inverted: true });
    expect(alignment?.rateError).toBeCloseTo(setup.rateError, 3);
    expect(errors.found).toBe(1);
    expect(errors.edge).toBeLessThan(0.2);
    expect(errors.energy).toBeLessThan(0.005);
  });

  it("places calls by a known offset, and warns of a wrong one", async () => {
    const { input, truth, setup } = simulate(flash, { calls: 40 });
    const capture = captureOf(truth);
    const edges_s = truth.flatMap(({ start_s, end_s }) => [start_s - 0.1, end_s - 0.1]);
    const analyser = { ...capture, channels: new Map([["busy", { initial: 1 as const, edges_s }]]) };
    const withOffset = async (analyserOffset_s: number) => {
      const observer = keepingWarnings();
      const { segments } = await segmentTrace({ ...input, analyser, analyserOffset_s }, observer);
      return { ...errorsOf(segments, truth, setup.rate_Hz), warnings: observer.warnings };
    };
    const right = await withOffset(0.1);
    expect(right).toMatchObject({ found: 1, edge: expect.closeTo(0, 0), energy: expect.closeTo(0, 1) });
    expect(right.warnings.map(({ code }) => code)).not.toContain("offset-differs");
    expect((await withOffset(0.103)).warnings).toContainEqual(
      expect.objectContaining({ code: "offset-differs", message: expect.stringMatching(/(2\.9|3\.0)\d ms earlier/) }),
    );
  });

  it("stands in for the log", async () => {
    const { input, truth, setup } = simulate(flash);
    const { segments } = await segmentTrace({ ...untimed(input), analyser: captureOf(truth), marker: "busy" });
    expect(errorsOf(segments, truth, setup.rate_Hz)).toMatchObject({ found: 1, edge: expect.closeTo(0, 0) });
  });
});

it("moves events that are roughly on the meter's clock to their own edges", async () => {
  const { input, truth, setup } = simulate(flash, { rate_Hz: 4000, dwell_s: 0.04, lag_s: 60e-6, calls: 60 });
  const events = input.events.map((event, index) => {
    const off_s = 0.001 * Math.sin(index * 7);
    return { ...event, time: { start_s: truth[index].start_s + off_s, end_s: truth[index].end_s + off_s } };
  });
  const { segments } = await segmentTrace({ ...input, events, onMeterClock: true });
  const offsets = segments
    .filter(({ kind }) => kind === "transition")
    .map(({ start_s, event }) => Math.abs(start_s - truth[event - 1].start_s));
  expect(median(offsets) * setup.rate_Hz).toBeLessThan(0.5);
  expect(errorsOf(segments, truth, setup.rate_Hz).power).toBeLessThan(0.01);
});
