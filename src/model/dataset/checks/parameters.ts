// Parameters that were probably not meant as they are read.
import { groupBy, unique } from "../../../core/arrays.js";
import { formatCount } from "../../../core/units.js";
import type { Value } from "../../../core/values.js";
import type { Frame } from "../frame.js";
import { splitNames } from "../names.js";
import type { DataOptions, WarnOfDataset } from "../types.js";
import { hasMeasuredUnit } from "../unit-names.js";

/** A column with this share of distinct values was not set from a short list. */
const MIN_DISTINCT_SHARE = 0.9;
const MIN_ROWS = 12;
const MIN_DISTINCT_NUMBERS = 5;
/** As in 0x1F, 250k, 16 MHz and 1,5, but not 16QAM. */
const LIKE_A_NUMBER = /^(?:0[xX][\da-fA-F]+|[+-]?\d+(?:[.,]\d+)? ?(?![A-Z]{3})[a-zA-Zµμ%]{0,4})$/;

function warnOfMixedParameters({ name: subject, parameters, places }: Frame, warn: WarnOfDataset): void {
  for (const [name, cells] of parameters) {
    const row = cells.findIndex((cell) => typeof cell === "string");
    if (row < 0 || !cells.some((cell) => typeof cell === "number")) continue;
    warn({
      code: "mixed-parameter",
      message: `the parameter ${name} of ${subject} holds both numbers and the text "${cells[row]}", so it counts as a category`,
      place: places[row],
      nextStep: "If it is a number, correct that value, or leave its rows out with --filter.",
    });
  }
}

/** They stay text, as in dfatool, since most are addresses or names of modes. Many of them may well be a quantity. */
function warnOfNumbersAsText(
  { name: subject, parameters, places }: Frame,
  { categorical = [] }: DataOptions,
  warn: WarnOfDataset,
): void {
  const meant = splitNames(categorical, [...parameters.keys()]);
  const isLikeNumber = (cell: Value | undefined): boolean =>
    cell === undefined || (typeof cell === "string" && LIKE_A_NUMBER.test(cell));
  for (const [name, cells] of parameters) {
    if (meant.includes(name) || !cells.every(isLikeNumber) || new Set(cells).size < MIN_DISTINCT_NUMBERS) continue;
    const row = cells.findIndex((cell) => cell !== undefined);
    warn({
      code: "numbers-as-text",
      message: `the parameter ${name} of ${subject} has values such as "${cells[row]}", so it counts as a category, and no formula can use it`,
      place: places[row],
      nextStep:
        "If it is a quantity, write plain decimal numbers with a point, and the unit in its name. If not, name it in --categorical.",
    });
  }
}

/** Two of the words that differ only in letter case, blanks or a closing mark. */
function nearDuplicates(words: readonly string[]): string[] {
  const plain = (word: string): string =>
    word
      .normalize("NFKC")
      .toLowerCase()
      .replace(/\s|[.,;]$/g, "");
  return [...groupBy(words, plain).values()].find((group) => group.length > 1) ?? [];
}

/** Inputs that spell one parameter in two ways give two, each unset where the other is set. */
function warnOfSimilarNames({ name: subject, parameters, places }: Frame, warn: WarnOfDataset): void {
  const [one = "", other] = nearDuplicates([...parameters.keys()]);
  if (other === undefined) return;
  const [ones = [], others = []] = [parameters.get(one), parameters.get(other)];
  if (others.some((cell, row) => cell !== undefined && ones[row] !== undefined)) return;
  warn({
    code: "similar-names",
    message: `${subject} has both "${one}" and "${other}", which count as two parameters`,
    place: places[others.findIndex((cell) => cell !== undefined)],
    nextStep: "If they mean the same, spell them alike.",
  });
}

function warnOfSimilarValues({ name: subject, parameters, places }: Frame, warn: WarnOfDataset): void {
  for (const [name, cells] of parameters) {
    const [one, other] = nearDuplicates(unique(cells).filter((cell) => typeof cell === "string"));
    if (other === undefined) continue;
    warn({
      code: "similar-values",
      message: `the parameter ${name} of ${subject} has both "${one}" and "${other}", which count as two values`,
      place: places[cells.indexOf(other)],
      nextStep: "If they mean the same, spell them alike.",
    });
  }
}

/** A model that reads one measured column to predict another looks perfect, and predicts nothing. */
function warnOfMeasuredParameters({ name: subject, parameters, places }: Frame, warn: WarnOfDataset): void {
  const suspects = [...parameters]
    .filter(([name]) => hasMeasuredUnit(name))
    .filter(([, cells]) => new Set(cells).size >= Math.max(MIN_DISTINCT_SHARE * places.length, MIN_ROWS))
    .map(([name]) => name);
  if (suspects.length === 0) return;
  warn({
    code: "looks-measured",
    message: `${formatCount(suspects.length, "parameter")} of ${subject} may have been measured and not set: ${suspects.join(", ")}`,
    nextStep: "Name the columns that you set with --parameter, or leave these out with --ignore.",
  });
}

export function checkParameters(frame: Frame, options: DataOptions, warn: WarnOfDataset): void {
  warnOfMixedParameters(frame, warn);
  warnOfNumbersAsText(frame, options, warn);
  warnOfSimilarNames(frame, warn);
  warnOfSimilarValues(frame, warn);
  if (!options.parameter && !frame.runs) warnOfMeasuredParameters(frame, warn);
}
