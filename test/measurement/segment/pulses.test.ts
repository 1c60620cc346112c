import { describe, expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { seededRandom } from "../../../src/core/random.js";
import { sum } from "../../../src/core/statistics.js";
import { segmentPulses } from "../../../src/measurement/segment/segment.js";
import type { Trace } from "../../../src/measurement/trace/types.js";
import { traceOf } from "./rig/recording.js";

const during = (from: number, to: number) => (t: number) => t >= from && t < to;

async function cut(trace: Trace, substates = false) {
  const observer = keepingWarnings();
  return { ...(await segmentPulses({ trace, marker: "D0", substates }, observer)), warnings: observer.warnings };
}

it.each([2, 20, 200, 20_000])(
  "cuts a single pulse at %i Hz, and the state to the end of the recording",
  async (rate_Hz) => {
    const high = during(2, 5);
    const { segments, warnings } = await cut(traceOf(rate_Hz, 9, (t) => (high(t) ? 0.03 : 0.001), high));
    expect(warnings).toEqual([]);
    expect(Number(segments[0].energy_J)).toBeCloseTo(0.09, 4);
    expect(segments[1].power_W).toBeCloseTo(0.001, 6);
    expect(segments[1].start_s + segments[1].duration_s).toBeCloseTo(9, 6);
  },
);

it("ends the last state where the marker goes active again", async () => {
  const high = (t: number) => during(1, 2)(t) || t > 3;
  const { segments } = await cut(traceOf(1000, 7, (t) => (high(t) ? 0.03 : 0.001), high));
  expect(segments[1]).toMatchObject({ duration_s: expect.closeTo(1, 3), power_W: expect.closeTo(0.001, 6) });
});

it("gives the last state its settled power, and says what that leaves out", async () => {
  const high = during(1, 2);
  const { segments, warnings } = await cut(
    traceOf(1000, 6, (t) => (high(t) ? 0.03 : during(2, 2.2)(t) ? 0.011 : 0.001), high),
  );
  expect(segments[1]).toMatchObject({ energy_J: expect.closeTo(0.006, 4), power_W: expect.closeTo(0.001, 6) });
  expect(warnings).toMatchObject([{ code: "state-unsettled", message: expect.stringMatching(/2\.0\d mJ/) }]);
});

it.each([0.03, 0.004])("makes a phase of a strong burst of %f s, and the phases add up", async (length_s) => {
  const [high, burst, random] = [during(0.5, 3.5), during(1.2, 1.2 + length_s), seededRandom(2)];
  const amperes = (t: number) => (burst(t) ? 0.01 + 0.003 / length_s : high(t) ? 0.01 : 1e-4) + 2e-4 * random.normal();
  const { segments } = await cut(traceOf(2000, 4, amperes, high), true);
  const [whole, ...phases] = segments.filter(({ name }) => name === "pulse");
  expect(phases).toHaveLength(3);
  expect(Number(phases[1].energy_J) - 0.01 * phases[1].duration_s).toBeCloseTo(0.003, 3);
  expect(sum(phases.map(({ energy_J }) => Number(energy_J)))).toBeCloseTo(Number(whole.energy_J), 12);
  expect(sum(phases.map(({ duration_s }) => duration_s))).toBeCloseTo(whole.duration_s, 12);
});

describe("a meter that does not suit the device", () => {
  const high = (t: number) => t % 0.1 > 0.05 && t % 0.1 < 0.07;
  const warningsWith = async (reads: (amperes: number) => number, noise_A = 2e-6) => {
    const random = seededRandom(5);
    const amperes = (t: number) => (high(t) ? 8e-3 : 3e-5) * (1 + 0.02 * random.normal()) + noise_A * random.normal();
    return (await cut(traceOf(2000, 2, (t) => reads(amperes(t)), high))).warnings;
  };
  const inSteps = (step: number) => (amperes: number) => Math.round(amperes / step) * step;

  it("is warned of where a state lies below its step", async () => {
    expect(await warningsWith(inSteps(1e-4))).toMatchObject([
      { code: "below-resolution", state: "idle", message: expect.stringContaining("100 µA") },
    ]);
  });

  it("is warned of where it saturates", async () => {
    expect(await warningsWith((amperes) => Math.min(amperes, 5e-3))).toMatchObject([
      { code: "flat-top", names: ["pulse"] },
    ]);
  });

  it("is not warned of where its steps are fine, or noise averages them out", async () => {
    expect(await warningsWith(inSteps(1e-6))).toEqual([]);
    expect(await warningsWith(inSteps(1e-4), 1e-4)).toEqual([]);
  });
});

it("gives both charges of a call that a PPK2's range switches change", async () => {
  const high = during(1, 1.1);
  const [plain, filtered] = [0.5, 0.03].map((first_A) =>
    traceOf(1000, 2, (t) => (during(1, 1.001)(t) ? first_A : high(t) ? 0.03 : 0.001), high),
  );
  const { rangeSwitches, warnings } = await cut({
    ...plain,
    spikeFilter: false,
    async *chunks() {
      for await (const { values: otherValues } of filtered.chunks()) {
        for await (const chunk of plain.chunks()) yield { ...chunk, otherValues };
      }
    },
  });
  expect(rangeSwitches).toMatchObject([
    { name: "pulse", unfiltered_C: expect.closeTo(3.47e-3, 4), filtered_C: expect.closeTo(3e-3, 4) },
  ]);
  expect(warnings.map(({ code }) => code)).toContain("range-switches");
});
