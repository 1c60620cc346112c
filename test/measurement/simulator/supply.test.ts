import fc from "fast-check";
import { expect, it } from "vitest";
import { seededRandom } from "../../../src/core/random.js";
import { sum } from "../../../src/core/statistics.js";
import type { LoadInterval } from "../../../src/measurement/simulator/board.js";
import { supplyLine } from "../../../src/measurement/simulator/supply.js";

function sampled(stretches: LoadInterval[], lag_s: number, count: number) {
  const left = stretches.map((stretch) => ({ ...stretch }));
  const advance = (max_s: number): LoadInterval => {
    const next = left[0] ?? { duration_s: max_s, power_W: 0 };
    const taken = { ...next, duration_s: Math.min(max_s, next.duration_s) };
    next.duration_s -= taken.duration_s;
    if (next.duration_s === 0) left.shift();
    return taken;
  };
  const load = supplyLine({ advance }, { lag_s, noise: 0, markerBit: 2 }, seededRandom(1));
  load.supply?.(2);
  return load.next(count, 1);
}

it("gives each sample's mean current, and the marker at its start", () => {
  const { amperes, digital } = sampled(
    [
      { duration_s: 1.5, power_W: 2 },
      { duration_s: 2, power_W: 6, marker: true },
    ],
    0,
    5,
  );
  expect([...amperes]).toEqual([1, 2, 3, 1.5, 0]);
  expect([...digital]).toEqual([0, 0, 4, 4, 0]);
});

it("follows a step with the lag's exponential", () => {
  expect(sampled([{ duration_s: 9, power_W: 2 }], 1, 1).amperes[0]).toBeCloseTo(Math.exp(-1), 12);
});

it("delays energy, and loses none", () => {
  const stretch = fc.record({ duration_s: fc.double({ min: 0, max: 9, noNaN: true }), power_W: fc.nat(100) });
  fc.assert(
    fc.property(fc.array(stretch, { maxLength: 8 }), fc.nat(30), (stretches, tenths) => {
      const drawn = sum(stretches.map(({ duration_s, power_W }) => duration_s * power_W));
      expect(2 * sum(sampled(stretches, tenths / 10, 200).amperes)).toBeCloseTo(drawn, 4);
    }),
    { numRuns: 30 },
  );
});
