import { at } from "../../core/arrays.js";
import { binary, call, minus, number } from "../../core/formula/build.js";
import { FUNCTIONS } from "../../core/formula/functions.js";
import { PRECEDENCE, parseFormula } from "../../core/formula/parse.js";
import type { BinaryOperator, Formula, FunctionName } from "../../core/formula/types.js";
import { partsOf, rewriteFormula } from "../../core/formula/walk.js";

const floor = (x: Formula): Formula => binary(x, "//", number(1));
const isComparison = (operator: BinaryOperator): boolean => PRECEDENCE[operator] === PRECEDENCE["=="];

/** The functions that dfatool lacks, made of what it has. */
const EQUIVALENTS: Partial<Record<FunctionName, (x: Formula, y: Formula) => Formula>> = {
  log2: (x) => binary(call("log", x), "/", number(Math.LN2)),
  log10: (x) => binary(call("log", x), "/", number(Math.LN10)),
  max: (x, y) => minus(call("min", minus(x), minus(y))),
  abs: (x) => minus(call("min", x, minus(x))),
  floor,
  ceil: (x) => minus(floor(minus(x))),
  round: (x) => floor(binary(x, "+", number(0.5))),
};

/** Python's `1 // 0.1` is 9 where ours is 10, and the sum of two of NumPy's truth values is their `or`. */
function asPythonReadsIt(part: Formula): Formula {
  if (part.kind === "call") return EQUIVALENTS[part.name]?.(at(part.operands, 0), at(part.operands, 1)) ?? part;
  if (part.kind !== "binary") return part;
  const { left, operator, right } = part;
  const quotient = floor(binary(left, "/", right));
  if (operator === "//") return quotient;
  if (operator === "%") return binary(left, "-", binary(right, "*", quotient));
  return isComparison(operator) ? binary(number(1), "*", part) : part;
}

function precedenceOf(formula: Formula): number {
  if (formula.kind === "binary") return PRECEDENCE[formula.operator];
  if (formula.kind === "unary") return formula.operator === "not" ? PRECEDENCE.not : PRECEDENCE.sign;
  return formula.kind === "number" && formula.value < 0 ? PRECEDENCE.sign : Number.POSITIVE_INFINITY;
}

function spell(formula: Formula, weakest = 0): string {
  if (precedenceOf(formula) < weakest) return `(${spell(formula)})`;
  switch (formula.kind) {
    case "number":
      return String(formula.value);
    case "text":
      return formula.value.includes('"') ? `'${formula.value}'` : `"${formula.value}"`;
    case "name":
      return `parameter(${formula.name})`;
    case "coefficient":
      return `regression_arg(${formula.index})`;
    case "argument":
      return `function_arg(${formula.index})`;
    case "call":
      return `${FUNCTIONS[formula.name].dfatool ?? formula.name}(${formula.operands.map((part) => spell(part)).join(", ")})`;
    case "unary":
      return `${formula.operator === "not" ? "not " : formula.operator}${spell(formula.operand, precedenceOf(formula))}`;
    case "binary": {
      const own = precedenceOf(formula);
      // A power groups to the right, and comparisons would chain.
      const left = spell(formula.left, own + Number(formula.operator === "**" || isComparison(formula.operator)));
      return `${left} ${formula.operator === "xor" ? "^" : formula.operator} ${spell(formula.right, own + 1)}`;
    }
  }
}

/** The formula as `parseFunctionStr` reads it back unchanged, with functions that dfatool may lack. */
export function formatExactFormula(formula: Formula): string {
  return spell(formula);
}

/** The formula as dfatool's Python. */
export function formatFunctionStr(formula: Formula): string {
  return spell(rewriteFormula(formula, asPythonReadsIt));
}

/** Whether a formula's `functionStr` needs operators of Python that dfatool's own formulas never hold. */
export function needsPython(formula: Formula): boolean {
  return partsOf(rewriteFormula(formula, asPythonReadsIt)).some(
    (part) => part.kind === "binary" && !["+", "-", "*", "/", "**"].includes(part.operator),
  );
}

/** Parses a formula whose parameters, given in `names`, may hold brackets that do not pair up. */
export function parseFunctionStr(text: string, names: readonly string[]): Formula {
  const unparsable = names.filter((name) => /[()]|^\s|\s$/.test(name)).sort((a, b) => b.length - a.length);
  if (unparsable.length === 0) return parseFormula(text);
  const masked = unparsable.reduce(
    (done, name, index) => done.replaceAll(`parameter(${name})`, `parameter(\0${index})`),
    text,
  );
  return rewriteFormula(parseFormula(masked), (part) => {
    const name =
      part.kind === "name" && part.name.startsWith("\0") ? unparsable[Number(part.name.slice(1))] : undefined;
    return name === undefined ? part : { kind: "name", name };
  });
}
