import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { seededRandom } from "../../../../src/core/random.js";
import { mean, median } from "../../../../src/core/statistics.js";
import { needsPython } from "../../../../src/model/file/function-str.js";
import { fitSamples } from "../../../../src/model/fit/fit.js";
import { headerSizes } from "../../../../src/model/fit/formula/packets.js";
import { predictFitted } from "../../../../src/model/predict-fitted.js";
import { leavesOf, sizeOf } from "../../../../src/model/tree.js";
import { configurationOf, grid, type Point, samplesOf, valueOfNode } from "../samples.js";

/** Fits 60 % of the points, measured three times with 1 % noise. */
function fitOf<P extends Point>(points: P[], law: (point: P) => number, seed: number) {
  const random = seededRandom(seed);
  const seen = points.filter(() => random.uniform() < 0.6);
  return fitSamples(samplesOf(seen, (point) => law(point) * (1 + 0.01 * random.normal()), 3));
}

function expectRecovered<P extends Point>(points: P[], law: (point: P) => number, far: P, size: number) {
  const sizes = [1, 2, 3].map((seed) => {
    const { node } = fitOf(points, law, seed);
    expect(mean(points.map((point) => Math.abs(valueOfNode(node, point) / law(point) - 1)))).toBeLessThan(0.005);
    expect(Math.abs(valueOfNode(node, far) / law(far) - 1)).toBeLessThan(0.03);
    expect(leavesOf(node).filter((leaf) => leaf.type === "analytic" && needsPython(leaf.formula))).toEqual([]);
    return sizeOf(node).coefficients;
  });
  // Chance adds a term to a few fits in a hundred.
  expect(median(sizes)).toBeLessThanOrEqual(size);
}

const steps = (first: number, count: number, step: number) => range(count).map((index) => first + index * step);

describe("laws of which no part fits alone", () => {
  it("finds an exponential among products", () => {
    const points = grid({ celsius: steps(-20, 8, 15), dbm: [-18, -12, -6, 0, 4], n: [2, 8, 16, 32, 128] });
    const law = ({ celsius, dbm, n }: (typeof points)[number]) =>
      0.13 + 0.27 * Math.log(n) + (0.05 + 0.003 * n) * 10 ** (dbm / 10) * Math.exp(celsius / 20);
    expectRecovered(points, law, { celsius: 100, dbm: 0, n: 256 }, 6);
  });

  it("finds each algorithm's own growth", () => {
    const points = grid({ n: range(8).map((bit) => 16 << bit), sort: ["bubble", "quick", "radix"], mhz: [8, 16, 48] });
    const law = ({ n, sort, mhz }: (typeof points)[number]) =>
      (200 + Number({ quick: 20 * n * Math.log(n), bubble: 3 * n * n, radix: 90 * n + 2000 }[sort])) / mhz;
    expectRecovered(points, law, { n: 8192, sort: "quick", mhz: 16 }, 7);
  });

  it("finds a long product from 40 scattered configurations", () => {
    const points = grid({
      bytes: [1, 4, 16, 64, 256],
      celsius: steps(-40, 7, 20),
      dbm: [-20, -10, 0, 5, 10],
      mhz: steps(4, 8, 6),
    });
    const law = ({ bytes, celsius, dbm, mhz }: (typeof points)[number]) =>
      0.4 + 1e-4 * bytes * Math.exp(celsius / 14) * 10 ** (dbm / 10) * mhz;
    const errors = range(6).map((seed) => {
      const random = seededRandom(seed);
      const seen = random.shuffled(points).slice(0, 40);
      const { node } = fitSamples(samplesOf(seen, (point) => law(point) * (1 + 0.01 * random.normal()), 3));
      return mean(points.map((point) => Math.abs(valueOfNode(node, point) / law(point) - 1)));
    });
    expect(Math.max(...errors)).toBeLessThan(0.01);
  });

  it("finds Arrhenius's law", () => {
    const points = grid({ celsius: steps(-40, 15, 10), volts: [1.8, 2.2, 2.7, 3.3, 3.6] });
    const law = ({ celsius, volts }: (typeof points)[number]) =>
      volts * (0.3 + 4e7 * Math.exp(-5500 / (celsius + 273.15)));
    expectRecovered(points, law, { celsius: 125, volts: 3 }, 3);
  });
});

describe("a curve of two parameters", () => {
  it.each([
    ["a duty cycle", (a, b) => 0.05 + (12 * a) / (a + b), 2],
    ["a bus that saturates", (a, b) => 2 + 0.3 * Math.min(a * b, 70), 3],
    ["more threads than cores", (a, b) => 5 + 200 / Math.min(a, b), 2],
    ["two resistors in series", (a, b) => 1000 / (a + 4.7 * b), 3],
  ] as Array<[string, (a: number, b: number) => number, number]>)("is found for %s", (_, curve, size) => {
    const points = grid({ a: [1, 2, 3, 5, 8, 12, 20], b: [1, 2, 4, 8, 16, 32], volts: [1.8, 2.5, 3.3] });
    expectRecovered(points, ({ a, b, volts }) => volts * curve(a, b), { a: 100, b: 6, volts: 3 }, size);
  });
});

describe("packets", () => {
  it("hold a header", () => {
    const points = grid({ bytes: steps(1, 32, 7), mhz: [16, 48, 120] });
    const law = ({ bytes, mhz }: (typeof points)[number]) => (400 + 2900 * Math.ceil((bytes + 9) / 64)) / mhz;
    expectRecovered(points, law, { bytes: 130, mhz: 8 }, 6);
  });

  it("have an interval that holds every step past the measured lengths", () => {
    const law = ({ bytes }: { bytes: number }) => 50 + 700 * Math.ceil(bytes / 256);
    const fitted = fitOf(grid({ bytes: steps(32, 32, 32), pin: [1, 2] }), law, 1);
    const widths = [500, 1025, 1280, 1281, 2048].map((bytes) => {
      const { low = 0, high = 0 } = predictFitted(fitted, configurationOf({ bytes }));
      expect(low < law({ bytes }) && law({ bytes }) < high).toBe(true);
      return high - low;
    });
    expect(widths[0]).toBeLessThan(70);
  });

  it("get one header for each way to count them", () => {
    const lengths = fc.uniqueArray(fc.nat(300), { minLength: 1, maxLength: 20 });
    fc.assert(
      fc.property(lengths, fc.constantFrom(4, 16, 64), (values, size) => {
        const patternOf = (header: number) => {
          const counts = values.map((value) => Math.ceil((value + header) / size));
          return counts.map((count) => count - counts[0]).join();
        };
        const found = [0, ...headerSizes(values, size)].map(patternOf);
        expect(found.toSorted()).toEqual([...new Set(range(size).map(patternOf))].sort());
      }),
      { seed: 1 },
    );
  });
});
