// The formulas of --current and --digital, evaluated on whole blocks of samples.
import { unique } from "../../../core/arrays.js";
import { UsageError, WattomataError } from "../../../core/errors.js";
import { evaluateFormula } from "../../../core/formula/evaluate.js";
import { parseFormula } from "../../../core/formula/parse.js";
import type { BinaryOperator, Formula } from "../../../core/formula/types.js";
import { namesIn, rewriteFormula } from "../../../core/formula/walk.js";
import { didYouMean } from "../../../core/suggest.js";
import { toBase } from "../../../core/units.js";
import type { Warn } from "../warnings.js";
import { columnFlag, type DerivedSignal, type Signal, unitSymbol, type WithUnit } from "./signal.js";

type Operand = Float64Array;

/** The usual operators have loops of their own, which are some twenty times as fast as the general evaluator. */
const LOOPS: Partial<Record<BinaryOperator, (a: Operand, b: Operand) => void>> = {
  "+": (a, b) => {
    for (let index = 0; index < a.length; index++) a[index] = (a[index] as number) + (b[index] as number);
  },
  "-": (a, b) => {
    for (let index = 0; index < a.length; index++) a[index] = (a[index] as number) - (b[index] as number);
  },
  "*": (a, b) => {
    for (let index = 0; index < a.length; index++) a[index] = (a[index] as number) * (b[index] as number);
  },
  "/": (a, b) => {
    for (let index = 0; index < a.length; index++) a[index] = (a[index] as number) / (b[index] as number);
  },
  ">": (a, b) => {
    for (let index = 0; index < a.length; index++) a[index] = (a[index] as number) > (b[index] as number) ? 1 : 0;
  },
  "<": (a, b) => {
    for (let index = 0; index < a.length; index++) a[index] = (a[index] as number) < (b[index] as number) ? 1 : 0;
  },
};

/** `named` gives a new array each time, so each step may overwrite its operands. */
function evaluate(formula: Formula, named: (name: string) => Operand, count: number): Operand {
  if (formula.kind === "number") return new Float64Array(count).fill(formula.value);
  if (formula.kind === "name") return named(formula.name);
  const loop = formula.kind === "binary" && LOOPS[formula.operator];
  if (loop) {
    const left = evaluate(formula.left, named, count);
    loop(left, evaluate(formula.right, named, count));
    return left;
  }
  const operands = new Map(namesIn(formula).map((name) => [name, named(name)]));
  let index = 0;
  const scope = { name: (name: string): number | undefined => operands.get(name)?.[index] };
  const result = new Float64Array(count);
  for (; index < count; index++) result[index] = Number(evaluateFormula(formula, scope));
  return result;
}

/** A signal's own values, in SI units. */
export function inBaseUnit<S extends Signal>(signal: WithUnit<S>): DerivedSignal<S> {
  // Dividing by 1000 is exact where multiplying by 0.001 is not.
  const divisor = Number((1 / toBase(1, signal.unit)).toPrecision(15));
  return {
    name: signal.name,
    inputs: [signal],
    compute(valuesOf): Float64Array {
      const values = valuesOf(signal).slice();
      if (divisor !== 1) for (let row = 0; row < values.length; row++) values[row] = (values[row] as number) / divisor;
      return values;
    },
  };
}

/** A name in quotes is a column's too, so that it may hold spaces. */
export function parseSignalFormula(text: string): Formula {
  const formula = rewriteFormula(parseFormula(text, { caret: "power" }), (part) =>
    part.kind === "text" ? { kind: "name", name: part.value } : part,
  );
  if (namesIn(formula).length > 0) return formula;
  throw new UsageError(`the formula "${text}" names no column`, {
    nextStep: "Write it like (CH2 - CH1) / 0.1. A column whose name is a number goes in quotes, as in '2' / 0.1.",
  });
}

const lettersOf = (name: string): string => name.toLowerCase().replace(/[^\p{L}\d]/gu, "");

/** How a formula spells a signal: by its position, if another has its name. */
export function formulaName({ name, stem, position, unit }: Signal, among: readonly Signal[]): string {
  const short = stem.trim() || name;
  const isShared = among.filter((other) => (other.stem.trim() || other.name) === short).length > 1;
  // Only a name without its unit stands for a value in SI units.
  const spelled = isShared || (short === name && stem !== name && unit?.scale !== 1) ? String(position + 1) : short;
  return /^[a-z_]\w*$/i.test(spelled) ? spelled : `'${spelled}'`;
}

/** A name that spells its unit, such as `shunt_mV`, is in that unit. Any other is in SI units. */
function operandFor<S extends Signal>(name: string, signals: readonly S[], file: string, warn: Warn): DerivedSignal<S> {
  const spellings: Array<(signal: S) => boolean> = [
    (signal) => signal.name === name,
    (signal) => lettersOf(signal.name) === lettersOf(name),
    (signal) => lettersOf(signal.stem) === lettersOf(name),
    (signal) => String(signal.position + 1) === name,
  ];
  const [signal, other] = spellings.map((isMeant) => signals.filter(isMeant)).find(({ length }) => length > 0) ?? [];
  if (signal && other) {
    const nextStep = `Give its position in quotes, as in '${signal.position + 1}' or '${other.position + 1}'.`;
    throw new WattomataError(`several columns are called "${name}"`, { place: { file }, nextStep });
  }
  if (!signal) {
    const nextStep = didYouMean(
      name,
      signals.map((known) => formulaName(known, signals)),
    );
    throw new WattomataError(`the formula needs "${name}", and there is no such column`, { place: { file }, nextStep });
  }
  const { unit } = signal;
  if (!unit || (lettersOf(signal.name) === lettersOf(name) && signal.stem !== signal.name))
    return { name, inputs: [signal], compute: (valuesOf) => valuesOf(signal).slice() };
  if (unit.scale !== 1 && !signal.chosen) {
    warn({
      code: "assumed-unit",
      message: `the file has "${name}" in ${unitSymbol(unit)}, and the formula gets it in ${unit.base}`,
      place: { file },
      nextStep: `Do not scale it in the formula. Pass ${columnFlag(signal, unitSymbol(unit))} to confirm.`,
    });
  }
  return inBaseUnit(signal as WithUnit<S>);
}

/** The formula's value for each sample. It is NaN where one of its inputs is missing. */
export function derivedByFormula<S extends Signal>(
  text: string,
  signals: readonly S[],
  file: string,
  warn: Warn,
): DerivedSignal<S> {
  const formula = parseSignalFormula(text);
  const operands = new Map(namesIn(formula).map((name) => [name, operandFor(name, signals, file, warn)]));
  const inputs = unique([...operands.values()].flatMap((operand) => operand.inputs));
  return {
    name: text,
    inputs,
    compute(valuesOf): Float64Array {
      const columns = inputs.map(valuesOf);
      const named = (name: string): Operand => (operands.get(name) as DerivedSignal<S>).compute(valuesOf);
      const result = evaluate(formula, named, columns[0]?.length ?? 0);
      for (const column of columns)
        for (let row = 0; row < result.length; row++) if (Number.isNaN(column[row])) result[row] = Number.NaN;
      return result;
    },
  };
}
