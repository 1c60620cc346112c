import { describe, expect, it } from "vitest";
import { mean } from "../../../src/core/statistics.js";
import type { SegmentInput } from "../../../src/measurement/segment/segment.js";
import { measure } from "./rig/bench.js";
import { type Device, dipper, flash } from "./rig/devices.js";

/** Puts a second low-pass behind the supply, which carries this share of each sample over to the next. */
const filtered = (carried: number) => (input: SegmentInput) => ({
  ...input,
  trace: {
    ...input.trace,
    async *chunks() {
      let last = 0;
      for await (const chunk of input.trace.chunks()) {
        yield { ...chunk, values: chunk.values.map((value) => (last = value + carried * (last - value))) };
      }
    },
  },
});

const statedUncertainty = (warnings: Array<{ message: string }>, name: string) =>
  Number(/about (\d+) %/.exec(warnings.find(({ message }) => message.startsWith(name))?.message ?? "")?.[1]) / 100;

describe.each(["high", "none"] as const)("with the marker %s", (marker) => {
  it.each([0.1, 0.6, 5, 15])("finds a lag of %f samples under calls of about one", async (samples) => {
    const setup = {
      marker,
      rate_Hz: 5000,
      lag_s: samples / 5000,
      dwell_s: 0.08,
      noiseShare: 0.02,
      calls: 200,
      square: true,
    };
    const { alignment } = await measure(flash, setup);
    expect(Math.abs(Number(alignment?.lag_s) * 5000 - samples)).toBeLessThan(0.03 + 0.005 * samples);
  });

  it("copes with a second filter, or warns of what it does to calls between unlike states", async () => {
    const setup = { marker, rate_Hz: 20e3, lag_s: 100e-6, square: true };
    expect((await measure(flash, setup)).codes).toEqual([]);
    for (const square of [true, false]) {
      const { warnings, energy } = await measure(flash, { ...setup, square }, filtered(0.5));
      expect(energy).toBeLessThan(statedUncertainty(warnings, "close is too short") || 0.015);
    }
  });
});

it.each([3.5, 7, 9])("finds a plain delay of %f samples behind calls of about one", async (samples) => {
  const setup = { rate_Hz: 5000, lag_s: 40e-6, delay_s: samples / 5000, dwell_s: 0.04, square: true };
  const { alignment } = await measure(flash, { ...setup, marker: "high" });
  expect(Number(alignment?.lag_s) * 5000).toBeCloseTo(samples + 0.2, 1);
});

it.each(["high", "none"] as const)(
  "centres a load that lies 2 µs inside its call, with the marker %s",
  async (marker) => {
    const transmitter: Device = {
      states: { UNINITIALIZED: () => 1e-3, IDLE: () => 1e-3, TX: () => 41e-3 },
      calls: {
        start: { from: ["UNINITIALIZED", "IDLE"], to: "TX", values: [1], draws: () => [[200e-6, 15e-3]] },
        stop: { from: ["TX"], to: "IDLE", draws: () => [[300e-6, 15e-3]] },
      },
    };
    const widened = (input: SegmentInput) => ({
      ...input,
      events: input.events.map(({ time, ...event }) => ({
        ...event,
        time: time && { start_s: time.start_s - 2e-6, end_s: time.end_s + 2e-6 },
      })),
    });
    const { segments, truth } = await measure(transmitter, { marker, square: true, tick_s: 1e-8, calls: 300 }, widened);
    const energyOf = (calls: Array<{ name: string; energy_J?: number }>) =>
      mean(calls.filter(({ name }) => name === "start").map(({ energy_J }) => Number(energy_J)));
    // The logged time holds 2 µs of each state. Against either edge, it would hold 4 or 164 nJ.
    expect(Math.abs(energyOf(segments) - energyOf(truth) - 84e-9)).toBeLessThan(20e-9);
  },
);

it("warns of a call that the noise leaves in doubt, by about as much as it is off", async () => {
  const setup = { marker: "high" as const, rate_Hz: 10e3, lag_s: 200e-6, dwell_s: 0.02, calls: 100 };
  expect((await measure(dipper, setup)).codes).toEqual([]);
  const runs = await Promise.all([1, 2, 3, 4, 5].map((seed) => measure(dipper, { ...setup, noiseShare: 0.1, seed })));
  const ratios = runs.map(({ warnings, energy }) => energy / statedUncertainty(warnings, "nap is too faint"));
  expect(Math.max(...ratios)).toBeLessThan(1.3);
  expect(Math.max(...ratios)).toBeGreaterThan(0.3);
});
