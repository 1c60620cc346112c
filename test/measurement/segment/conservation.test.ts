import fc from "fast-check";
import { expect, it } from "vitest";
import { sum } from "../../../src/core/statistics.js";
import { segmentTrace } from "../../../src/measurement/segment/segment.js";
import { sampleStart } from "../../../src/measurement/trace/chunk.js";
import type { Trace } from "../../../src/measurement/trace/types.js";
import { simulate } from "./rig/bench.js";
import { beacon, cooling, dipper, flash, sender } from "./rig/devices.js";

async function energyBetween(trace: Trace, from_s: number, to_s: number) {
  let joules = 0;
  for await (const chunk of trace.chunks()) {
    for (const [index, watts] of chunk.values.entries()) {
      joules +=
        watts *
        Math.max(0, Math.min(to_s, sampleStart(chunk, index + 1)) - Math.max(from_s, sampleStart(chunk, index)));
    }
  }
  return joules;
}

it("loses no energy and counts none twice", async () => {
  const setups = fc.record({
    seed: fc.nat(1e6),
    marker: fc.constantFrom("high" as const, "none" as const),
    rate_Hz: fc.integer({ min: 8000, max: 30_000 }),
    lag_s: fc.constantFrom(0, 20e-6, 150e-6),
    unevenness: fc.constantFrom(0, 0.5),
    rateError: fc.integer({ min: -30, max: 30 }).map((permille) => permille / 1000),
  });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(flash, dipper, beacon, sender, cooling(2e-3)), setups, async (device, setup) => {
      // With no noise in the quiet states at both ends, the sum must be exact.
      const quiet = { ...device.states, UNINITIALIZED: () => 1e-3 };
      const { input, truth } = simulate(
        { ...device, states: quiet },
        { ...setup, calls: 40, dwell_s: 0.011, noiseShare: 0, noise_W: 0 },
      );
      const { segments, alignment } = await segmentTrace(input);
      expect(segments).toHaveLength(2 * truth.length);
      for (const [index, { start_s }] of segments.slice(1).entries()) {
        expect(start_s).toBeCloseTo(segments[index].start_s + segments[index].duration_s, 12);
      }
      const last = segments.findLastIndex(
        ({ name }) => !["ADVERTISING", "WARM", "SEND"].includes(name) && /^[A-Z]/.test(name),
      );
      const { start_s, duration_s, power_W = 0 } = segments[last];
      const [from_s, middle_s] = [segments[0].start_s - 0.003, start_s + 0.9 * duration_s];
      const lag_s = Number(alignment?.lag_s);
      const booked_J =
        1e-3 * (0.003 + lag_s) +
        sum(segments.slice(0, last).map(({ energy_J }) => Number(energy_J))) +
        power_W * (0.9 * duration_s - lag_s);
      expect(booked_J / (await energyBetween(input.trace, from_s, middle_s))).toBeCloseTo(1, 4);
    }),
    { numRuns: 40 },
  );
});
