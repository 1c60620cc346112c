import { at } from "../../../core/arrays.js";
import { number } from "../../../core/formula/build.js";
import { evaluateFormula } from "../../../core/formula/evaluate.js";
import { rewriteFormula } from "../../../core/formula/walk.js";
import type { Helper } from "../body.js";
import { operationHelpers, spellFormula } from "../expression.js";
import type { Arithmetic } from "./arithmetic.js";

const HELPERS: Helper[] = [
  [
    "finite_or",
    `static inline @value @finite_or(@value value, @value typical) {
  return value >= -LIMIT_MAX && value <= LIMIT_MAX ? value : typical;
}`,
  ],
  [
    "bits",
    `static inline @value @bits(@value value) {
  uint64_t rest = value > (@value)-9e18 && value < (@value)9e18 ? (uint64_t)(value < 0 ? -value : value) : 0;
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
  ...operationHelpers("c").map(
    ({ name, operands, expression }): Helper => [
      name,
      `static inline @value @${name}(${operands.map((operand) => `@value ${operand}`).join(", ")}) {\n  return ${expression};\n}`,
    ],
  ),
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
  const adapt = (spelling: string): string =>
    spelling
      .replaceAll("#", suffix)
      .replaceAll("REAL", type)
      .replaceAll("LIMIT_MAX", isFloat ? "FLT_MAX" : "DBL_MAX");
  // Within a formula, the code of no value would count as a number.
  const operand = (value: number): string =>
    Math.abs(rounded(value)) === Number.POSITIVE_INFINITY ? `(${Math.sign(value)} * (@value)INFINITY)` : spell(value);
  return {
    valueType: type,
    isFixed: false,
    literal: (_, value) => spell(value),
    exponentOf: () => undefined,
    compile(_routine, { formula, parts, typical }, operands) {
      const part = (index: number): string => operands.call(at(parts, index));
      const spelled = spellFormula(
        formula,
        "c",
        { number: formula.kind === "number" ? spell : operand, name: operands.parameter, part },
        adapt,
      );
      return {
        steps: [],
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
    helpers: HELPERS.map(([name, source]) => [name, adapt(source)]),
  };
}
