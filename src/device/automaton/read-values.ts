import { WattomataError } from "../../core/errors.js";
import { parseFormula } from "../../core/formula/parse.js";
import type { Formula } from "../../core/formula/types.js";
import { partsOf } from "../../core/formula/walk.js";
import { didYouMean } from "../../core/suggest.js";
import { type BaseUnit, parseQuantity, parseUnit, toBase, type Unit } from "../../core/units.js";
import type { Value } from "../../core/values.js";
import type { Path, YamlFile } from "../../core/yaml-file.js";
import type { DfaDataSheetValue } from "./schema.js";
import type { DataSheetValue } from "./types.js";

/** What a formula may refer to. */
export interface FormulaContext {
  names: readonly string[];
  argumentCount?: number;
  coefficientCount?: number;
}

const DFATOOL_UNITS = {
  W: { base: "W", scale: 1e-6 },
  s: { base: "s", scale: 1e-6 },
  J: { base: "J", scale: 1e-12 },
} satisfies Partial<Record<BaseUnit, Unit>>;

export function listOf<T>(given: T | T[] | null | undefined): T[] {
  if (given === null || given === undefined) return [];
  return Array.isArray(given) ? given : [given];
}

/** A quoted number is that number, as it is when it comes back in an events file. `true` is a C expression. */
export function valueFrom(given: number | string | boolean): Value {
  const text = String(given).trim();
  return String(Number(text)) === text && Number.isFinite(Number(text)) ? Number(text) : text;
}

/** `given` as a name, with an error at `path` if it is not among `known`. */
export function knownName(
  yaml: YamlFile,
  path: Path,
  given: string | number,
  what: string,
  known: readonly string[],
): string {
  const name = String(given);
  if (!known.includes(name)) {
    yaml.addError(
      `unknown ${what} "${name}"`,
      yaml.placeOf(path, path.at(-1) === name ? "key" : "value"),
      didYouMean(name, known),
    );
  }
  return name;
}

export function readTime(yaml: YamlFile, path: Path, given: string | number | null | undefined): number | undefined {
  if (given === null || given === undefined) return undefined;
  return yaml.attempt(path, () => {
    const seconds = parseQuantity(String(given), "s");
    if (seconds < 0) throw new WattomataError(`the time "${given}" is negative`);
    return seconds;
  });
}

export function checkReferences(
  formula: Formula,
  { names, argumentCount = 0, coefficientCount = 0 }: FormulaContext,
): Formula {
  for (const part of partsOf(formula)) {
    if (part.kind === "name" && !names.includes(part.name)) {
      throw new WattomataError(`the formula reads the unknown parameter "${part.name}"`, {
        nextStep: didYouMean(part.name, names),
      });
    }
    if (part.kind === "argument" && part.index >= argumentCount) {
      throw new WattomataError(`there is no function_arg(${part.index})`, { nextStep: "Arguments count from 0." });
    }
    if (part.kind === "coefficient" && part.index >= coefficientCount) {
      throw new WattomataError(`regression_arg(${part.index}) has no value`, {
        nextStep: "Add it to regression_args.",
      });
    }
  }
  return formula;
}

/** A formula whose only input is `param`. */
export function readConversion(yaml: YamlFile, path: Path, text: string | null | undefined): Formula | undefined {
  return text ? yaml.attempt(path, () => checkReferences(parseFormula(text), { names: ["param"] })) : undefined;
}

function unitOfFormula(symbol: string | null | undefined, base: keyof typeof DFATOOL_UNITS): Unit {
  const unit = symbol ? parseUnit(symbol) : DFATOOL_UNITS[base];
  if (unit?.base === base) return unit;
  throw new WattomataError(`"${symbol}" is not a unit of ${base}`, { nextStep: `Write it like m${base}.` });
}

/** Bare numbers are in dfatool's units: µW, µs and pJ. */
export function readDataSheetValue(
  yaml: YamlFile,
  path: Path,
  given: DfaDataSheetValue | null | undefined,
  base: keyof typeof DFATOOL_UNITS,
  context: FormulaContext,
): DataSheetValue | undefined {
  if (given === null || given === undefined) return undefined;
  const { static: figure, function: formula } =
    typeof given === "object" ? given : { static: given, function: undefined };
  const dataSheetValue: DataSheetValue = {};
  if (typeof figure === "number") dataSheetValue.static = toBase(figure, DFATOOL_UNITS[base]);
  if (typeof figure === "string")
    dataSheetValue.static = yaml.attempt([...path, "static"], () => parseQuantity(figure, base));
  if (base === "s" && (dataSheetValue.static ?? 0) < 0)
    yaml.addError(`the time "${figure}" is negative`, yaml.placeOf([...path, "static"]));
  if (formula) {
    const coefficients = formula.regression_args ?? [];
    dataSheetValue.function = yaml.attempt([...path, "function", "raw"], () => ({
      formula: checkReferences(parseFormula(formula.raw), { ...context, coefficientCount: coefficients.length }),
      coefficients,
      scale: unitOfFormula(formula.unit, base).scale,
    }));
  }
  return dataSheetValue;
}
