import { formatCount, formatNumber } from "../../core/units.js";
import type { Fitted } from "../learn/fitted.js";
import { sizeOf } from "../tree.js";
import type { Quality, Verdict } from "../types.js";

/** Mean relative errors, in percent. */
const GOOD = 2;
const FAIR = 10;
/** A configuration's own median flatters itself, so even the true law lies this far above the noise floor. */
const AT_NOISE = 2;
/** An error below this, in percent, is the arithmetic's own. */
export const EXACT = 1e-7;

type Evidence = Omit<Quality, "verdict">;

const percent = (value: number): string => `${formatNumber(value, 2)} %`;

function constantVerdict({ configurations, noiseFloor, training }: Evidence): Verdict {
  const { smape, mae } = training.static;
  const scatter = smape < EXACT ? "every observation is the same" : `observations scatter by ${percent(smape)}`;
  if (configurations === 1) return { grade: "constant", text: `Only one configuration was measured; ${scatter}.` };
  if (smape <= GOOD || (noiseFloor && mae <= AT_NOISE * noiseFloor.mae)) {
    return { grade: "constant", text: `No parameter matters; ${scatter}.` };
  }
  const cause = noiseFloor ? "more than repetitions do" : "and no repetition says whether that is noise";
  return {
    grade: smape <= FAIR ? "fair" : "poor",
    text: `No parameter in the model explains why ${scatter}, ${cause}.`,
  };
}

/** A plain judgement. `hasNumbers` says whether the model reads a parameter that can lie between measured values. */
export function verdictOf(evidence: Evidence, { node, second }: Fitted, hasNumbers: boolean): Verdict {
  const { configurations, noiseFloor, training, validation, importance } = evidence;
  if (training.model.count < 2)
    return { grade: "unchecked", text: "There is only one observation. Repeat the measurement." };
  if (importance.length === 0) return constantVerdict(evidence);
  const { coefficients } = sizeOf(node);
  const isLookUp = !hasNumbers && noiseFloor !== undefined;
  if (!validation && !second && !isLookUp && configurations < 1.5 * coefficients + 1 && training.model.smape >= EXACT) {
    const counts = `${formatCount(coefficients, "coefficient")} for ${formatCount(configurations, "configuration")}`;
    return { grade: "unchecked", text: `With ${counts}, it may fit these alone. Measure more, or cross-validate.` };
  }
  const errors = (validation ?? training).model;
  const error = !validation && second ? 100 * second.error : errors.smape;
  const isUnseen = validation ? validation.byConfiguration : second !== undefined;
  const where = isUnseen
    ? "configurations that it did not see"
    : validation
      ? "rows that it did not see"
      : "the observations";
  if (error < EXACT) {
    const isSaturated = !isUnseen && !isLookUp && configurations <= coefficients;
    const text = `It gives ${where} exactly${isSaturated ? ", but has a coefficient for each configuration" : ""}.`;
    return { grade: isSaturated ? "unchecked" : "good", text };
  }
  const isAtNoise = noiseFloor !== undefined && error <= AT_NOISE * noiseFloor.smape;
  const grade = error <= GOOD || (isAtNoise && error <= FAIR) ? "good" : error <= FAIR || isAtNoise ? "fair" : "poor";
  const remark = isAtNoise
    ? ", which is the noise of the measurement"
    : grade === "good"
      ? ""
      : ". Measure more configurations, or look for a missing parameter";
  return { grade, text: `It is ${percent(error)} off on ${where}${remark}.` };
}
