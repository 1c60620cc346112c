import { evaluateFormula } from "../../../formula/evaluate.js";
import { rewriteFormula } from "../../../formula/walk.js";
import { spellFormula } from "../expression.js";
import { number } from "../lower.js";
import type { Routine } from "../types.js";
import type { Arithmetic } from "./arithmetic.js";

const HELPERS: Arithmetic["helpers"] = [
  [
    "finite_or",
    `static inline @value @finite_or(@value value, @value typical) {
  return value >= -LIMIT_MAX && value <= LIMIT_MAX ? value : typical;
}`,
  ],
  [
    "bits",
    `static inline @value @bits(@value value) {
  uint64_t rest = (uint64_t)(value < 0 ? -value : value);
  int count = 0;
  for (; rest != 0; rest &= rest - 1) count++;
  return (@value)count;
}`,
  ],
  [
    "whole",
    `/* Rounds, and gives the largest number for what does not fit. */
static inline int64_t @whole(@value value) {
  if (!(value > (@value)-9e18 && value < (@value)9e18)) return @@FULL;
  return (int64_t)(value < 0 ? value - (@value)0.5 : value + (@value)0.5);
}`,
  ],
];

export function floatingPoint(type: "float" | "double"): Arithmetic {
  const isFloat = type === "float";
  const rounded = isFloat ? Math.fround : Number;
  const suffix = isFloat ? "f" : "";
  const spell = (value: number): string => {
    if (!Number.isFinite(rounded(value))) return "@@NONE";
    const text = String(isFloat ? Number(Math.fround(value).toPrecision(9)) : value);
    return (/[.e]/.test(text) ? text : `${text}.0`) + suffix;
  };
  const adapt = (spelling: string): string => spelling.replaceAll("#", suffix).replaceAll("REAL", type);
  return {
    valueType: type,
    literal: (_, value) => spell(value),
    exponentOf: () => undefined,
    compile(_routine, { formula, parts, typical }, operands) {
      const part = (index: number): string => operands.call(parts[index] as Routine);
      const spelled = spellFormula(formula, "c", { number: spell, name: operands.parameter, part }, adapt);
      return {
        code: typical === undefined ? spelled : `@finite_or(${spelled}, ${spell(typical)})`,
        emulate(parameters, results) {
          const scope = { name: (name: string) => parameters.get(name), arguments: results };
          const folded = rewriteFormula(formula, (inner) => number(rounded(Number(evaluateFormula(inner, scope)))));
          const value = Number(evaluateFormula(folded, scope));
          return Number.isFinite(value) ? value : (typical ?? Number.NaN);
        },
      };
    },
    product: (factors, count, constant) =>
      `@whole(${[spell(constant), ...factors.map(({ code }) => code), ...(count ? [`(@value)${count}`] : [])].join(" * ")})`,
    helpers: HELPERS.map(([name, source]) => [name, source.replaceAll("LIMIT_MAX", isFloat ? "FLT_MAX" : "DBL_MAX")]),
  };
}
