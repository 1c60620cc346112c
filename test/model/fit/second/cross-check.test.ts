import { expect, it } from "vitest";
import { seededRandom } from "../../../../src/core/random.js";
import { fitSamples } from "../../../../src/model/fit/fit.js";
import { grid, samplesOf, valueOfNode } from "../samples.js";

const MILLIWATTS = { "-20": 900, "-5": 1150, 8: 2400 };
const energy = ({ bytes, dbm, rate }) => 4 + Math.max(bytes, 14) * (MILLIWATTS[dbm] / rate + 2);

// The formulas that fit best are 35 to 76 % off there.
it.each([
  [1, 8],
  [4, -20],
])("keeps a formula plausible at a corner that was not measured (seed %d, %d dBm)", (seed, corner) => {
  const random = seededRandom(seed);
  const all = grid({ bytes: [6, 24, 48, 96, 400, 800], dbm: [-20, -5, 8], rate: [2, 40, 300] });
  const isMissing = ({ bytes, dbm, rate }) => bytes === 6 && dbm === corner && rate < 300;
  const measured = random.shuffled(all.filter((point) => !isMissing(point))).slice(0, 38);
  const samples = samplesOf(measured, (point) => energy(point) * (1 + 0.002 * random.normal()));
  const { node } = fitSamples(samples, { model: "rmt" });
  for (const point of all.filter(isMissing)) expect(valueOfNode(node, point) / energy(point)).toBeCloseTo(1, 1);
});

it("takes a mode that was measured at one rate to scale like the other", () => {
  const random = seededRandom(1);
  const points = grid({ bytes: [8, 32, 64], mode: ["costly", "plain"], rate: [1, 10, 100] }).filter(
    ({ mode, rate }) => mode === "plain" || rate === 1,
  );
  const law = ({ bytes, mode, rate }) => ((mode === "plain" ? 1 : 3) * bytes) / rate;
  const { node } = fitSamples(samplesOf(points, (point) => law(point) * (1 + 0.002 * random.normal())));
  const unmeasured = { bytes: 32, mode: "costly", rate: 100 };
  expect(valueOfNode(node, unmeasured) / law(unmeasured)).toBeCloseTo(1, 1);
});
