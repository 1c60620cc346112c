import { expect, it } from "vitest";
import { seededRandom } from "../../../src/core/random.js";
import { extent, sum } from "../../../src/core/statistics.js";
import { type LoadInterval, shapedCall, withRefreshPulses } from "../../../src/measurement/simulator/shapes.js";

const energyOf = (parts: LoadInterval[]) => sum(parts.map(({ duration_s, power_W }) => duration_s * power_W));

it.each(["a", "b", "c"])("keeps the duration and the energy of the call %s, in a shape that varies", (name) => {
  const random = seededRandom(1);
  const [one, other] = [1, 2].map(() => shapedCall(name, { duration_s: 2, power_W: 3, marker: true }, random));
  expect(sum(one.map(({ duration_s }) => duration_s))).toBeCloseTo(2, 12);
  expect(energyOf(one)).toBeCloseTo(6, 12);
  expect(one.every(({ marker }) => marker)).toBe(true);
  expect(Number(one.at(-1)?.power_W)).toBeLessThan(1.5);
  expect(one).not.toEqual(other);
});

it.each([
  [1e-5, true],
  [1e-2, false],
])("keeps the mean of a state of %f W, and adds refresh pulses only to a sleep", (power_W, hasPulses) => {
  const source = withRefreshPulses({ advance: (duration_s) => ({ duration_s, power_W }) });
  const parts: LoadInterval[] = [];
  for (let left_s = 10; left_s > 1e-12; left_s -= parts[parts.length - 1].duration_s)
    parts.push(source.advance(left_s));
  expect(energyOf(parts) / 10 / power_W).toBeCloseTo(1, 3);
  expect(extent(parts.map((part) => part.power_W))[1] > 3 * power_W).toBe(hasPulses);
});
