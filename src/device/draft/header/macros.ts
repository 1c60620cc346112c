import { WattomataError } from "../../../core/errors.js";
import { evaluateFormula } from "../../../core/formula/evaluate.js";
import { parseFormula } from "../../../core/formula/parse.js";
import { isNumberType } from "./types.js";

export interface Macro {
  body: string;
  /** What stands between the brackets of a function-like macro. */
  parameters?: string;
}

const MAX_DEPTH = 16;
const MAX_LENGTH = 2000;

/** As a formula: without C's suffixes, casts, octal numbers and `UINT8_C`. */
function asFormula(expression: string): string {
  return expression
    .replace(/\b(?:U?INT\d+_C|U|UL|_u)(?=\s*\()/g, "")
    .replace(/\bBIT\s*\((\w+)\)/g, "(1 << $1)")
    .replace(/\(([\w ]+)\)/g, (whole, inner: string) => (isNumberType(inner.trim()) ? "" : whole))
    .replace(/\b(0[xX][\da-fA-F]+|0[bB][01]+|\d+)[uUlL]+\b/g, "$1")
    .replace(/(?<![\w.])0([0-7]+)\b/g, (_, digits: string) => String(Number.parseInt(digits, 8)));
}

/** The macros that are defined so far, and the numbers that constant expressions stand for. */
export class MacroTable {
  readonly macros = new Map<string, Macro>();
  private readonly values = new Map<string, number | undefined>();

  define(name: string, macro: Macro | undefined): void {
    if (macro) this.macros.set(name, macro);
    else this.macros.delete(name);
    this.values.clear();
  }

  valueOf(name: string, depth = 0): number | undefined {
    const macro = this.macros.get(name);
    if (!macro || macro.parameters !== undefined || depth > MAX_DEPTH) return undefined;
    if (!this.values.has(name)) {
      // This ends the search if the macro names itself.
      this.values.set(name, undefined);
      this.values.set(
        name,
        evaluateConstant(macro.body, (other) => this.valueOf(other, depth + 1)),
      );
    }
    return this.values.get(name);
  }

  /** The condition of an `#if`, in which unknown names are 0. One that is not understood does not hold. */
  holds(condition: string): boolean {
    const plain = condition
      .replace(
        /\bdefined\s*(?:\(\s*(\w+)\s*\)|(\w+))/g,
        (_, inner, bare) => `${Number(this.macros.has(inner ?? bare))}`,
      )
      .replace(/\b__has_\w+\s*\([^()]*\)/g, "0");
    return Boolean(evaluateConstant(plain, (name) => this.valueOf(name) ?? Number(name === "true")));
  }
}

export function evaluateConstant(expression: string, name: (name: string) => number | undefined): number | undefined {
  if (expression.length > MAX_LENGTH) return undefined;
  try {
    const value = evaluateFormula(parseFormula(asFormula(expression).replace(/\s+/g, " ").trim()), { name });
    return typeof value === "number" && Number.isFinite(value) ? value : undefined;
  } catch (error) {
    if (error instanceof WattomataError) return undefined;
    throw error;
  }
}
