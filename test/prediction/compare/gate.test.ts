import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { cached } from "../../../src/core/cached.js";
import { type Random, seededRandom } from "../../../src/core/random.js";
import type { Model } from "../../../src/model/types.js";
import { compareModels } from "../../../src/prediction/compare/compare.js";
import { lamp } from "../predict/devices.js";

const TRIALS = 200;
const QUANTITIES = 20;

interface Bench {
  /** Of each quantity from run to run, and of each observation. */
  drift: number;
  noise: number;
  runs: number;
}

/** A run with 20 quantities of 12 observations each. The first quantity is `change` higher. */
function run(random: Random, { drift, noise }: Bench, change: number): Model {
  const subjects = range(QUANTITIES).map((index) => {
    const level = (1 + (index === 0 ? change : 0)) * (1 + drift * random.normal());
    const values = range(12).map(() => level * (1 + noise * random.normal()));
    const samples = { parameters: [], rows: values.map(() => []), values };
    return {
      name: `call${index}`,
      attributes: [{ name: "energy_J", node: { type: "static" as const, value: level }, domain: new Map(), samples }],
    };
  });
  return { ...lamp, automaton: undefined, subjects, provenance: { ...lamp.provenance, origin: "wattomata" } };
}

function compareMany(bench: Bench, change: number) {
  return range(TRIALS).map((seed) => {
    const random = seededRandom(seed);
    const side = (name: string, share: number) => ({
      name,
      runs: range(bench.runs).map(() => run(random, bench, share)),
    });
    return compareModels([side("before", 0), side("after", change)], { failAbove: 0.05 });
  });
}

const known = new Map<string, ReturnType<typeof compareMany>>();
const trials = (bench: Bench, change: number) =>
  cached(known, JSON.stringify([bench, change]), () => compareMany(bench, change));

const rate = (bench: Bench, change: number) =>
  trials(bench, change).filter(({ regressions }) => regressions > 0).length / TRIALS;

const QUIET = { drift: 0.01, noise: 0.02, runs: 1 };
const NOISY = { drift: 0.01, noise: 0.15, runs: 1 };
const DRIFTING = { drift: 0.04, noise: 0.02, runs: 5 };

it.each([QUIET, NOISY, DRIFTING])("seldom fires on noise alone: %j", (bench) => {
  expect(rate(bench, 0)).toBeLessThanOrEqual(0.03);
});

it.each([
  [QUIET, 0.1],
  [NOISY, 0.5],
  [DRIFTING, 0.25],
])("fires on a real regression: %j, %d", (bench, change) => {
  expect(rate(bench, change)).toBeGreaterThanOrEqual(0.95);
});

it("lets a change well below the limit pass", () => expect(rate(QUIET, 0.02)).toBeLessThanOrEqual(0.05));

it("gives intervals that hold the true ratio about 95 times in 100", () => {
  const changes = trials(NOISY, 0).flatMap((comparison) => comparison.changes);
  const inside = changes.filter(({ low = 2, high = 0 }) => low <= 1 && 1 <= high).length / changes.length;
  expect(inside).toBeGreaterThan(0.935);
  expect(inside).toBeLessThan(0.965);
});
