import { distance } from "fastest-levenshtein";
import { unique } from "../../../core/arrays.js";
import { UsageError } from "../../../core/errors.js";
import { parseFormula } from "../../../core/formula/parse.js";
import type { Formula } from "../../../core/formula/types.js";
import { namesIn, partsOf, rewriteFormula } from "../../../core/formula/walk.js";
import { parseNumber } from "../../../core/values.js";
import { knownName, matchName, splitAssignment } from "../../dataset/names.js";
import type { Attribute, Subject } from "../../dataset/types.js";
import { unitInName } from "../../dataset/unit-names.js";

export interface FunctionOptions {
  /** `FORMULA`, `ATTRIBUTE = FORMULA` or `NAME:ATTRIBUTE = FORMULA`. A name that is no parameter is a coefficient. */
  function?: string[];
  /** `NAME=LOW..HIGH`; either end may be left out. */
  bound?: string[];
  /** `NAME=NUMBER`: where the search for a coefficient begins. */
  start?: string[];
}

export interface Unknown {
  name: string;
  low: number;
  high: number;
  start?: number;
}

/** A formula of the user's, in which coefficient `i` is `unknowns[i]`. */
export interface UserFunction {
  formula: Formula;
  unknowns: Unknown[];
}

const TARGET = /^([^=]*[^=<>!\s])\s*=(?!=)(.*)$/s;
const ARITHMETIC = ["+", "-", "*", "/", "//", "%", "**", "<", "<=", ">", ">=", "==", "!="];
/** Shorter names are usual for coefficients, and always close to something. */
const SHORTEST_MISSPELLING = 4;
const MAX_UNKNOWNS = 50;
const OPEN_ENDS = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];

function checkArithmetic(formula: Formula, source: string): void {
  const isForeign = (part: Formula): boolean =>
    part.kind === "text" ||
    part.kind === "argument" ||
    (part.kind === "unary" && part.operator !== "-") ||
    (part.kind === "binary" && !ARITHMETIC.includes(part.operator));
  if (!partsOf(formula).some(isForeign)) return;
  throw new UsageError(`the function "${source}" holds text, function_arg, logic or a bit operator`, {
    nextStep: "Use arithmetic on numeric parameters, and arguments by their names. Fit one category with --filter.",
  });
}

/** One wrong letter, swapped letters, or a name without its unit. A looser test would take `base` for `rate`. */
function isMisspelling(name: string, parameter: string): boolean {
  const [given, known] = [name.toLowerCase(), parameter.toLowerCase()];
  const letters = (text: string): string => [...text].sort().join("");
  const isClose =
    distance(given, known) <= 1 ||
    letters(given) === letters(known) ||
    given === unitInName(parameter).label.toLowerCase();
  return isClose && name.length >= SHORTEST_MISSPELLING;
}

function compile(source: string, parameters: readonly string[]): UserFunction {
  const parsed = parseFormula(source, { caret: "power" });
  checkArithmetic(parsed, source);
  const names: string[] = [];
  const formula = rewriteFormula(parsed, (part) => {
    if (part.kind !== "coefficient" && part.kind !== "name") return part;
    const name = part.kind === "name" ? part.name : `regression_arg(${part.index})`;
    if (parameters.includes(name)) return part;
    const close = parameters.find((parameter) => isMisspelling(name, parameter));
    if (close !== undefined) {
      throw new UsageError(`"${name}" is no parameter, and would be fitted as a coefficient`, {
        nextStep: `Did you mean "${close}"? If it is a coefficient, give it a less similar name.`,
      });
    }
    if (!names.includes(name)) names.push(name);
    return { kind: "coefficient", index: names.indexOf(name) };
  });
  if (names.length === 0 || names.length > MAX_UNKNOWNS) {
    throw new UsageError(`the function "${source}" has ${names.length} coefficients`, {
      nextStep: `It needs 1 to ${MAX_UNKNOWNS}: names that are not parameters, as a and b in "a + b*length".`,
    });
  }
  return {
    formula,
    unknowns: names.map((name) => ({ name, low: Number.NEGATIVE_INFINITY, high: Number.POSITIVE_INFINITY })),
  };
}

function applyLimits(unknowns: readonly Unknown[], { bound = [], start = [] }: FunctionOptions): void {
  const assign = (text: string, example: string, fieldsOf: (value: string) => Partial<Unknown> | undefined): void => {
    const [given, value] = splitAssignment(text, example);
    const name = knownName(
      given,
      unknowns.map((unknown) => unknown.name),
      "coefficient",
    );
    const fields = fieldsOf(value);
    if (!fields) throw new UsageError(`"${text}" is not valid`, { nextStep: `Write it like ${example}.` });
    for (const unknown of unknowns) if (unknown.name === name) Object.assign(unknown, fields);
  };
  for (const text of bound) {
    assign(text, "k=0..10, or k=0.. for one end", (value) => {
      const [low, high, extra] = value
        .split("..")
        .map((end, side) => (end.trim() === "" ? OPEN_ENDS[side] : parseNumber(end)) ?? Number.NaN);
      return low !== undefined && high !== undefined && extra === undefined && low <= high ? { low, high } : undefined;
    });
  }
  for (const text of start) {
    assign(text, "k=2.5", (value) => (parseNumber(value) === undefined ? undefined : { start: parseNumber(value) }));
  }
}

function spellingsOf(subject: Subject, { name }: Attribute): string[] {
  return unique([name, unitInName(name).label]).flatMap((own) => [own, `${subject.name}:${own}`]);
}

/** The user's function for each attribute that has one. It applies where the subject has the parameters that it reads. */
export function userFunctions(subjects: readonly Subject[], options: FunctionOptions): Map<Attribute, UserFunction> {
  const all = subjects.flatMap((subject) =>
    subject.attributes.map((attribute) => ({ attribute, spellings: spellingsOf(subject, attribute) })),
  );
  const parameters = unique(all.flatMap(({ attribute }) => attribute.parameters));
  const chosen = new Map<Attribute, UserFunction>();
  for (const text of options.function ?? []) {
    const [, given, source = text] = TARGET.exec(text) ?? [];
    const target =
      given &&
      knownName(
        given.replace(/\s*:\s*/, ":"),
        all.flatMap(({ spellings }) => spellings),
        "attribute",
      );
    const compiled = compile(source.trim(), parameters);
    const isNumeric = ({ parameters: own, rows }: Attribute, name: string): boolean =>
      rows.some((row) => typeof row[own.indexOf(name)] === "number");
    const matching = all
      .filter(({ spellings }) => !target || matchName(target, spellings) !== undefined)
      .filter(({ attribute }) => namesIn(compiled.formula).every((name) => isNumeric(attribute, name)));
    if (matching.length === 0) {
      throw new UsageError(
        `nothing that "${text}" is meant for has numbers for all of ${namesIn(compiled.formula).join(", ")}`,
        {
          nextStep: "Run with --info to see the parameters.",
        },
      );
    }
    for (const { attribute } of matching) chosen.set(attribute, compiled);
  }
  applyLimits(
    [...chosen.values()].flatMap(({ unknowns }) => unknowns),
    options,
  );
  return chosen;
}
