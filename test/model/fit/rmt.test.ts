import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { LAWS, sampleLaw } from "../../../benchmarks/fit/laws.js";
import { range } from "../../../src/core/arrays.js";
import { FUNCTIONS } from "../../../src/core/formula/functions.js";
import { partsOf } from "../../../src/core/formula/walk.js";
import { seededRandom } from "../../../src/core/random.js";
import { mean, median } from "../../../src/core/statistics.js";
import { evaluateNode } from "../../../src/model/evaluate.js";
import { fitSamples } from "../../../src/model/fit/fit.js";
import { leavesOf, parametersIn, sizeOf } from "../../../src/model/tree.js";
import { coefficientsOf, grid, samplesOf, valueOfNode } from "./samples.js";

const noisy = (seed: number, deviation = 0.01) => {
  const random = seededRandom(seed);
  return (value: number) => value * (1 + deviation * random.normal());
};

describe("the default model of a law", () => {
  it.each([
    ["transfer", 3],
    ["beacon", 4],
    ["conversion", 3],
    ["modes", 6],
    ["leakage", 3],
    ["saturation", 3],
    ["regulator", 4],
    ["pages", 12],
    ["optional", 6],
    ["glitches", 2],
    ["constant", 1],
  ] as const)("recovers %s with at most %i coefficients, in functions that dfatool has", (name, size) => {
    const fits = [1, 2, 3].map((seed) => {
      const { samples, unseen } = sampleLaw(LAWS[name], { seed });
      const { node, second } = fitSamples(samples);
      const errors = unseen.map(({ configuration, truth }) => Math.abs(evaluateNode(node, configuration) / truth - 1));
      expect(mean(errors)).toBeLessThan(0.005);
      expect(second).toBeUndefined();
      return node;
    });
    // Chance adds a term to a few fits in a hundred.
    expect(median(fits.map((node) => sizeOf(node).coefficients))).toBeLessThanOrEqual(size);
    const parts = fits.flatMap(leavesOf).flatMap((leaf) => (leaf.type === "analytic" ? partsOf(leaf.formula) : []));
    expect(parts.filter((part) => part.kind === "call" && !FUNCTIONS[part.name].dfatool)).toEqual([]);
  });

  it.each([
    ["a charging capacitor", [1, 2, 5, 10, 20, 40, 80, 160], 500, (x) => 10 * (1 - Math.exp(-x / 18))],
    ["a divider register", [0, 1, 2, 3, 4, 7, 9, 15, 19], 49, (x) => 200 / (x + 1)],
    ["a load behind a resistance", [10, 22, 47, 100, 220, 470, 1000], 2200, (x) => 1000 / (x + 35)],
    ["a power law", [4, 8, 16, 32, 64, 128], 256, (x) => 30 + 9 * x ** 0.7],
  ] as Array<[string, number[], number, (x: number) => number]>)(
    "follows %s past the measured range, and does not imitate it with several curves",
    (_, xs, far, curve) => {
      const law = ({ x, volts }: { x: number; volts: number }) => 2 + volts ** 2 * curve(x);
      for (const seed of [1, 2, 3, 4, 5, 6]) {
        const noise = noisy(seed);
        const points = grid({ x: xs, volts: [1.8, 2.5, 3.3], pin: [1, 2] });
        const { node } = fitSamples(samplesOf(points, (point) => noise(law(point)), 3));
        const point = { x: far, volts: 3, pin: 1 };
        expect(Math.abs(valueOfNode(node, point) / law(point) - 1)).toBeLessThan(0.03);
      }
    },
  );

  it("takes no length for decibels, however noisy the data is", () => {
    const law = ({ bytes, rate, dbm }: { bytes: number; rate: number; dbm: number }) =>
      5 + ((90 + 8 * bytes) / rate) * (30 + 12 * 10 ** (dbm / 10));
    const points = grid({ bytes: [4, 8, 12, 16, 24, 32], rate: [100, 300, 1000], dbm: [-20, -10, -4, 0, 5] });
    for (const seed of [1, 2, 3, 4, 5, 6]) {
      const noise = noisy(seed, 0.1);
      const { node } = fitSamples(samplesOf(points, (point) => noise(law(point)), 3));
      const point = { bytes: 64, rate: 300, dbm: 0 };
      expect(Math.abs(valueOfNode(node, point) / law(point) - 1)).toBeLessThan(0.25);
    }
  });

  it("gives the exact coefficients of data without noise", () => {
    const { node } = fitSamples(sampleLaw(LAWS.transfer, { seed: 1, noise: 0 }).samples);
    expect(coefficientsOf(node).toSorted((a, b) => a - b)).toEqual([8, 18, 24]);
  });

  it("finds a searched constant exactly", () => {
    const { node } = fitSamples(sampleLaw(LAWS.leakage, { seed: 1, noise: 0 }).samples);
    expect(coefficientsOf(node)).toHaveLength(3);
    expect(coefficientsOf(node)[2]).toBeCloseTo(18, 5);
  });

  it("finds the same law at any scale of value and parameter", () => {
    const points = grid({ hz: [1, 2, 5, 10, 20], n: [1, 4, 16, 64] });
    fc.assert(
      fc.property(fc.integer({ min: -12, max: 12 }), fc.integer({ min: -9, max: 9 }), (valuePower, parameterPower) => {
        const [unit, hertz] = [10 ** valuePower, 10 ** parameterPower];
        const measure = noisy(5);
        const scaled = points.map(({ hz, n }) => ({ hz: hz * hertz, n }));
        const { node } = fitSamples(samplesOf(scaled, ({ hz, n }) => measure(unit * (3 + (7 * n * hertz) / hz)), 3));
        expect(coefficientsOf(node)).toHaveLength(2);
        expect(valueOfNode(node, { hz: 40 * hertz, n: 200 }) / unit / 38).toBeCloseTo(1, 1);
      }),
      { numRuns: 20 },
    );
  });

  it("takes zero and negative values with additive noise", () => {
    const random = seededRandom(2);
    const points = grid({ a: range(11).map((a) => a - 5), b: range(5) });
    const { node, spread } = fitSamples(samplesOf(points, ({ a, b }) => 3 * a - 2 * a * b + 0.2 * random.normal(), 3));
    expect(coefficientsOf(node).map(Math.round)).toEqual([3, -2]);
    expect(spread?.absolute).toBeCloseTo(0.2, 1);
  });

  it("uses one of two parameters that never varied apart", () => {
    const measure = noisy(4);
    const points = range(12).map((step) => ({ bits: 8 * (step + 1), bytes: step + 1 }));
    const { node } = fitSamples(samplesOf(points, ({ bytes }) => measure(20 + 5 * bytes), 3));
    expect(parametersIn(node)).toHaveLength(1);
  });

  it("gives each category a law of its own", () => {
    const measure = noisy(6);
    const points = grid({ mode: ["a", "b", "c", "d"], n: [8, 16, 24, 32, 48, 64], rate: [1, 2, 4, 8] });
    const law = ({ mode, n, rate }: (typeof points)[number]) =>
      ({ a: 20, b: 5 + 2 * n, c: 3 + (40 * n) / rate, d: 100 / rate + n ** 2 / 20 })[mode] as number;
    const { node } = fitSamples(samplesOf(points, (point) => measure(law(point)), 3));
    for (const point of grid({ mode: ["a", "b", "c", "d"], n: [128], rate: [3] })) {
      expect(valueOfNode(node, point) / law(point)).toBeCloseTo(1, 1);
    }
  });

  it("counts packets exactly where they were measured, and on average beyond", () => {
    const { node } = fitSamples(sampleLaw(LAWS.pages, { seed: 1, noise: 0 }).samples);
    const at = (bytes: number) => valueOfNode(node, { bytes, mhz: 8 }) - bytes;
    expect([1, 256, 257, 2048].map(at)).toEqual([700, 700, 1400, 5600]);
    expect(mean(range(256).map((more) => at(4097 + more)))).toBeCloseTo(17 * 700, 6);
  });

  it("keeps to `maxTerms`", () => {
    const { node } = fitSamples(sampleLaw(LAWS.beacon, { seed: 1 }).samples, { model: "rmt", maxTerms: 2 });
    expect(
      leavesOf(node).map((leaf) =>
        leaf.type === "analytic"
          ? partsOf(leaf.formula).filter((part) => part.kind === "binary" && part.operator === "+").length
          : 0,
      ),
    ).toEqual([1]);
  });

  it("gives `uls` one formula, whatever the categories", () => {
    const { node } = fitSamples(sampleLaw(LAWS.modes, { seed: 1 }).samples, { model: "uls" });
    expect(node.type).toBe("analytic");
    expect(parametersIn(node)).not.toContain("mode");
  });
});

describe("few configurations", () => {
  it("gives one observation its value and no interval", () => {
    const fitted = fitSamples(samplesOf([{ a: 1 }], () => 7));
    expect(fitted).toEqual({ node: { type: "static", value: 7 }, outliers: [] });
  });

  it.each([
    [10, 11, 2],
    [10, 10, 1],
  ])("gives two configurations at %d and %d that many values: %i", (first, second, count) => {
    const measure = noisy(8);
    const points = grid({ source_state: ["SLEEP", "STANDBY"] });
    const { node } = fitSamples(
      samplesOf(points, (point) => measure(point.source_state === "SLEEP" ? first : second), 3),
    );
    expect(sizeOf(node).coefficients).toBe(count);
    expect(valueOfNode(node, { source_state: "STANDBY" }) / second).toBeCloseTo(1, 1);
  });

  /** As a pairwise plan measures a call: few configurations, unevenly often, with many parameters that do not matter. */
  function planned(seed: number) {
    const random = seededRandom(seed);
    const points = range(14).map(() => ({
      ...Object.fromEntries(
        range(7).map((index) => [`p${index}`, random.pick([undefined, 1, 2, 4, 16].slice(index % 3))]),
      ),
      source_state: random.pick(["A", "B", "C"]),
    }));
    return points.flatMap((point) => range(3 * random.pick([1, 1, 2, 9])).map(() => point));
  }

  it("keeps a constant constant among many parameters", () => {
    const nodes = range(40).map((seed) => {
      const measure = noisy(seed);
      return fitSamples(samplesOf(planned(seed), () => measure(5e-6))).node;
    });
    expect(nodes.filter(({ type }) => type === "static").length).toBeGreaterThanOrEqual(38);
  });

  it("finds the source state among many parameters", () => {
    const measure = noisy(1);
    const { node } = fitSamples(samplesOf(planned(1), ({ source_state }) => measure(source_state === "B" ? 9 : 5)));
    expect(parametersIn(node)).toEqual(["source_state"]);
  });

  it("gives no term to a difference below the tolerance", () => {
    const measure = noisy(1, 1e-5);
    const samples = samplesOf(planned(1), ({ source_state }) => measure(source_state === "B" ? 5.002 : 5));
    expect(parametersIn(fitSamples(samples).node)).toEqual(["source_state"]);
    expect(fitSamples(samples, { tolerance: 0.002 }).node.type).toBe("static");
  });

  it("builds no term on a single glitch of a precise timer", () => {
    const points = grid({ level: range(4), length: [4, 12, 20, 32], retries: range(3) });
    for (const glitch of [0, 11, 35, 47]) {
      const { node } = fitSamples(
        samplesOf(points, (_, row) => 131.2 + (row === glitch ? 0.8 : 0)),
        { model: "rmt" },
      );
      expect(node.type).toBe("static");
    }
  });
});
