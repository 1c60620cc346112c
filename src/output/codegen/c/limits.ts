import { WattomataError } from "../../../core/errors.js";
import type { Observer } from "../../../core/observer.js";
import { extent } from "../../../core/statistics.js";
import { formatDuration, formatPercent, formatQuantity } from "../../../core/units.js";
import { evaluateNode } from "../../../model/evaluate.js";
import { warn } from "../../export-warnings.js";
import { costsOf, powerOf } from "../evaluators.js";
import { namesReadBy } from "../reads.js";
import type { Evaluator } from "../types.js";
import { type AccountingState, PICOJOULES } from "./account.js";
import type { Accuracy } from "./accuracy.js";
import { samplesOf, slotNamed } from "./slots.js";
import type { Spelling } from "./spelling.js";

const NOTABLE_ERROR = 0.001;
const MAX_ERROR = 0.05;

/** A sentence on the worst rounding error. It warns of a notable one, and refuses one that spoils the model. */
export function checkRounding(all: ReadonlyArray<Accuracy & { evaluator: Evaluator }>, observer: Observer): string {
  const labelOf = ({ evaluator }: (typeof all)[number]): string => `${evaluator.subject}.${evaluator.attribute}`;
  const worst = all.reduce((a, b) => (b.roundingError > a.roundingError ? b : a));
  const fault = `rounding moves ${labelOf(worst)} by up to ${formatPercent(worst.roundingError)}`;
  const nextStep = "Use a wider --arithmetic, or fit a narrower range.";
  if (worst.roundingError > MAX_ERROR) throw new WattomataError(fault, { nextStep });
  if (worst.roundingError > NOTABLE_ERROR) warn(observer, "rounding", fault, nextStep);
  const gaps = all.filter(({ hasGaps }) => hasGaps).map(labelOf);
  if (gaps.length > 0) {
    warn(
      observer,
      "no-value",
      `for some values in range, the code gives no value for ${gaps.join(", ")}`,
      "Check for that result, or use floating point.",
    );
  }
  return `Rounding error: up to about ${worst.roundingError.toExponential(0)} of a value (${labelOf(worst)}).`;
}

/** C would cut the decimals off a number that is passed as it is, without a word. */
export function scaleNotes({ arithmetic, slots }: Spelling, read: ReadonlySet<string>): string[] {
  const scaled = [...read].map((name) => slotNamed(slots, name)).filter(({ exponent }) => exponent !== 0);
  if (!arithmetic.isFixed || scaled.length === 0) return [];
  return [`Fixed point takes ${scaled.map(({ name, exponent }) => `${name} in units of 1e${exponent}`).join(", ")}.`];
}

/** Of any state, or of any call that is made without a pause. */
function highestPower({ model, automaton, evaluators, spelling }: AccountingState): number {
  const sampled = (above?: Evaluator, below?: Evaluator): number[] =>
    above
      ? samplesOf(above.region, [above, below ?? above].flatMap(namesReadBy), spelling.slots).map(
          (sample) => evaluateNode(above.main.node, sample) / (below ? evaluateNode(below.main.node, sample) : 1),
        )
      : [];
  const powers = [
    ...[...automaton.states.keys()].flatMap((state) => sampled(powerOf(evaluators, state))),
    ...[...automaton.transitions.values()].flatMap((transition) => {
      const { energy, duration } = costsOf(model, evaluators, transition);
      return duration ? sampled(energy, duration) : [];
    }),
  ];
  return extent([0, ...powers.filter(Number.isFinite)])[1];
}

export function overflowNotes(accounting: AccountingState): string[] {
  const power = highestPower(accounting);
  const round = formatDuration(2 ** 32 * accounting.tick_s);
  return [
    `Timestamps count ${formatQuantity(accounting.tick_s, "s", 6).replace(/\.?0+ /, " ")} in 32 bits and overflow after ${round}: report or advance at least that often.`,
    ...(accounting.counters
      ? [
          `A state's counter overflows after ${round} and a call's after 65,535 calls; they are converted to energy before that.`,
        ]
      : []),
    ...(power > 0
      ? [
          `The total overflows after ${formatDuration(2 ** 63 / PICOJOULES / power)} at the highest power, ${formatQuantity(power, "W")}.`,
        ]
      : []),
  ];
}
