import { extent, mean } from "../core/statistics.js";
import { formatCount, formatNumber } from "../core/units.js";
import type { Fitted } from "./fitted.js";
import type { ModelNode } from "./nodes.js";
import { sizeOf } from "./tree.js";
import type { Metrics, Quality, Verdict } from "./types.js";

/** Mean relative errors, in percent. */
const GOOD = 2;
const FAIR = 10;
const MAX_FAIR_SCATTER = 50;
/** The error of a configuration's own median is biased low, so even the true law lies this far above the noise floor. */
const AT_NOISE = 2;
/** An error below this, in percent, is the arithmetic's own. */
export const EXACT = 1e-7;

type Evidence = Omit<Quality, "verdict">;

/** How errors become percent. */
interface ErrorMetric {
  percentOf(metrics: Metrics): number;
  spell(error: number): string;
}

const UNSEEN = "configurations that it did not see";
const percent = (value: number): string => (value < 0.001 ? "under 0.001 %" : `${formatNumber(value, 2)} %`);
export const RELATIVE: ErrorMetric = { percentOf: ({ smape }) => smape, spell: percent };

/** A share of a value near 0 says nothing, so where the values reach 0, errors are shares of their mean size. */
export function errorMetricFor(values: readonly number[]): ErrorMetric {
  const [low, high] = extent(values);
  if (low > 0 || high < 0 || low === high) return RELATIVE;
  const size = mean(values.map(Math.abs));
  return { percentOf: ({ mae }) => (100 * mae) / size, spell: (error) => `${percent(error)} (of the mean size)` };
}

/** The standard error of a constant, in percent of it. */
function errorOfMean(node: ModelNode): number {
  const variance = node.type === "static" ? node.error?.covariance[0]?.[0] : undefined;
  return variance === undefined ? Number.POSITIVE_INFINITY : (100 * Math.sqrt(variance)) / Math.abs(node.value);
}

function constantVerdict(
  { configurations, noiseFloor, training }: Evidence,
  node: ModelNode,
  { percentOf, spell }: ErrorMetric,
): Verdict {
  // Outliers that count move the model away from the median.
  const error = Math.max(percentOf(training.static), percentOf(training.model));
  const scatter = error < EXACT ? "every observation is the same" : `observations scatter by ${spell(error)}`;
  const repeatsExplainIt = configurations === 1 || (noiseFloor && training.static.mae <= AT_NOISE * noiseFloor.mae);
  if (error <= GOOD || (repeatsExplainIt && error <= FAIR)) {
    const reason = configurations === 1 ? "Only one configuration was measured" : "No parameter matters";
    return { grade: "constant", text: `${reason}; ${scatter}.` };
  }
  if (repeatsExplainIt) {
    const ofMean = errorOfMean(node);
    const mean = ofMean < 100 ? `Their mean has a standard error of ${percent(ofMean)}` : "Their mean is uncertain";
    return {
      grade: ofMean <= FAIR / 2 ? "fair" : "poor",
      text: `With the same settings, ${scatter}, so they may be of several kinds. ${mean}.`,
    };
  }
  const cause = noiseFloor ? "more than repetitions do" : "and too little was repeated to say whether that is noise";
  return {
    grade: error <= FAIR ? "fair" : "poor",
    text: `No parameter in the model explains why ${scatter}, ${cause}.`,
  };
}

function gradedVerdict(
  error: number,
  where: string,
  { noiseFloor }: Evidence,
  { percentOf, spell }: ErrorMetric,
): Verdict {
  const isAtFloor = noiseFloor !== undefined && error <= AT_NOISE * percentOf(noiseFloor);
  const said = `It is ${spell(error)} off on ${where}`;
  if (isAtFloor && error <= FAIR) return { grade: "good", text: `${said}, which is the noise of the measurement.` };
  if (error <= GOOD) return { grade: "good", text: `${said}.` };
  if (isAtFloor) {
    const floor = `Repetitions with the same settings differ by ${spell(percentOf(noiseFloor))}`;
    return {
      grade: error <= MAX_FAIR_SCATTER ? "fair" : "poor",
      text: `${said}. ${floor}: look for a missing parameter.`,
    };
  }
  return {
    grade: error <= FAIR ? "fair" : "poor",
    text: `${said}. Measure more configurations, or look for a missing parameter.`,
  };
}

/** A plain judgement. `hasNumbers` says whether the model reads a parameter that can lie between measured values. */
export function verdictOf(
  evidence: Evidence,
  { node, second }: Fitted,
  values: readonly number[],
  hasNumbers: boolean,
): Verdict {
  const { configurations, noiseFloor, training, validation, importance } = evidence;
  if (values.length < 2) return { grade: "unchecked", text: "There is only one observation. Repeat the measurement." };
  const metric = errorMetricFor(values);
  if (importance.length === 0) return constantVerdict(evidence, node, metric);
  // A second predictor can learn the observations by heart, but comes with an error on others.
  if (second && !validation) return gradedVerdict(100 * second.error, UNSEEN, evidence, RELATIVE);
  const error = metric.percentOf((validation ?? training).model);
  const where = validation ? (validation.byConfiguration ? UNSEEN : "rows that it did not see") : "the observations";
  const { coefficients } = sizeOf(node);
  const isProven = validation?.byConfiguration || (!hasNumbers && noiseFloor !== undefined);
  if (error < EXACT) {
    // An exact sum's interval may have no width, which must not read as a promise.
    const caveat = node.type === "ensemble" ? " An interaction that no observation holds would not show." : "";
    return isProven || configurations > coefficients
      ? { grade: "good", text: `It gives ${where} exactly.${caveat}` }
      : { grade: "unchecked", text: `It gives ${where} exactly, but has a coefficient for each configuration.` };
  }
  if (isProven || validation || configurations >= 1.5 * coefficients + 1)
    return gradedVerdict(error, where, evidence, metric);
  const counts = `${formatCount(coefficients, "coefficient")} for ${formatCount(configurations, "configuration")}`;
  return {
    grade: "unchecked",
    text: `It is ${metric.spell(error)} off on ${where}, but with ${counts} it may fit these alone. Cross-validate, or measure more.`,
  };
}
