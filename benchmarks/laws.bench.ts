// How well the learners recover known laws from simulated measurements, on configurations that they did not see.
import { range } from "../src/core/arrays.js";
import { seededRandom } from "../src/core/random.js";
import { extent, mean, median } from "../src/core/statistics.js";
import { fitSamples } from "../src/model/fit/fit.js";
import { LEARNER_KINDS, type LearnerKind } from "../src/model/fit/options.js";
import { predictFitted } from "../src/model/predict-fitted.js";
import { sizeOf } from "../src/model/tree.js";
import type { Figure, Suite } from "./figure.js";
import { LAWS, type Law, sampleLaw } from "./fit/laws.js";

const SEEDS = 20;
const NOISE = 0.01;
const REMEASUREMENTS = 20;

interface Score {
  error: number;
  coverage: number;
  size: number;
}

const percent = (share: number, digits = 2): string => `${(100 * share).toFixed(digits)} %`;

function scoreOf(law: Law, model: LearnerKind, seed: number, repeats = 3): Score {
  const { samples, unseen } = sampleLaw(law, { seed, repeats, noise: NOISE });
  const fitted = fitSamples(samples, { model });
  const random = seededRandom(-seed);
  const results = unseen.map(({ configuration, truth }) => {
    const { value, low = value, high = value } = predictFitted(fitted, configuration);
    const again = range(REMEASUREMENTS).map(() => truth * (1 + NOISE * random.normal()));
    return { error: Math.abs(value / truth - 1), coverage: mean(again.map((y) => Number(y >= low && y <= high))) };
  });
  return {
    error: mean(results.map(({ error }) => error)),
    coverage: mean(results.map(({ coverage }) => coverage)),
    size: sizeOf(fitted.node).coefficients,
  };
}

function figureOf(work: string, scores: Score[]): Figure {
  const errors = scores.map(({ error }) => error);
  const size = median(scores.map((score) => score.size));
  const coverage = percent(mean(scores.map((score) => score.coverage)), 1);
  const error = `${percent(median(errors))} (worst ${percent(extent(errors)[1])})`;
  return { work, measured: `error ${error}, ${size} coefficients, interval covers ${coverage}` };
}

export const run: Suite = async () => {
  const laws: Law[] = Object.values(LAWS);
  return [
    ...laws.map((law) =>
      figureOf(
        `default model of ${law.text}`,
        range(SEEDS).map((seed) => scoreOf(law, "auto", seed + 1)),
      ),
    ),
    figureOf(
      "default model of each law, measured once",
      laws.map((law) => scoreOf(law, "auto", 1, 1)),
    ),
    ...LEARNER_KINDS.map((model) =>
      figureOf(
        `\`--model ${model}\` on each law`,
        laws.map((law) => scoreOf(law, model, 1)),
      ),
    ),
  ];
};
