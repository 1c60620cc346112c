import { at } from "../../core/arrays.js";
import type { Formula } from "../../core/formula/types.js";
import { type Operation, operationIn } from "./simplify.js";

export type Language = "c" | "typescript" | "python";

/** How a language spells a formula's leaves. */
export interface Leaves {
  number(value: number): string;
  name(name: string): string;
  part(index: number): string;
}

type Spellings = readonly [c: string, typescript: string, python: string];

const infix = (operator: string): Spellings => [`$0 ${operator} $1`, `$0 ${operator} $1`, `$0 ${operator} $1`];
const compare = (operator: string, strict = operator): Spellings => [
  `(REAL)($0 ${operator} $1)`,
  `Number($0 ${strict} $1)`,
  `float($0 ${operator} $1)`,
];
/** It calls nothing, so that a program with only bit operations links without the maths library. */
const isWholeInC = (operand: string): string =>
  `${operand} > -9e18# && ${operand} < 9e18# && (REAL)(int64_t)${operand} == ${operand}`;
const bitwise = (operator: string): Spellings => [
  `${isWholeInC("$0")} && ${isWholeInC("$1")} ? (REAL)((int64_t)$0 ${operator} (int64_t)$1) : (REAL)NAN`,
  `Number.isInteger($0) && Number.isInteger($1) ? Number(BigInt($0) ${operator} BigInt($1)) : NaN`,
  `int($0) ${operator} int($1) if $0 % 1 == $1 % 1 == 0 else math.nan`,
];
const extreme = (name: string, operator: string): Spellings => [
  `$0 ${operator} $1 || $0 != $0 ? $0 : $1`,
  `Math.${name}($0, $1)`,
  `$0 if $0 ${operator} $1 or $0 != $0 else $1`,
];
const logarithm = (name: string, c = `${name}#($0)`): Spellings => [
  c,
  `Math.${name}($0)`,
  `math.${name}($0) if $0 > 0 else -math.inf if $0 == 0 else math.nan`,
];
const rounding = (name: string): Spellings => [
  `${name}#($0)`,
  `Math.${name}($0)`,
  `math.${name}($0) if math.isfinite($0) else $0`,
];

/**
 * `$0` and `$1` are the operands. In C, `#` is the suffix of `float` functions and numbers, and `REAL` the type.
 * Python raises where the others give an infinity or NaN, which `min` or a comparison can still turn into a value.
 */
const SPELLINGS: Record<Operation, Spellings> = {
  "+": infix("+"),
  "-": infix("-"),
  "*": infix("*"),
  "/": ["$0 / $1", "$0 / $1", "$0 / $1 if $1 else $0 * math.copysign(math.inf, $1)"],
  negate: ["(-$0)", "(-$0)", "(-$0)"],
  not: ["(REAL)($0 == 0)", "Number(!$0)", "float(not $0)"],
  "%": ["$0 - $1 * floor#($0 / $1)", "$0 - $1 * Math.floor($0 / $1)", "$0 - $1 * math.floor($0 / $1)"],
  "**": [
    // avr-libc's powers of 2 are not exact.
    "$0 == 2 && floor#($1) == $1 && fabs#($1) < 100 ? ldexp#(1, (int)$1) : pow#($0, $1)",
    "($0 ** $1)",
    "math.inf if $0 == 0 > $1 else math.nan if $0 < 0 and $1 % 1 else math.pow($0, $1)",
  ],
  "&": bitwise("&"),
  "|": bitwise("|"),
  xor: bitwise("^"),
  "==": compare("==", "==="),
  "!=": compare("!=", "!=="),
  "<": compare("<"),
  "<=": compare("<="),
  ">": compare(">"),
  ">=": compare(">="),
  log: logarithm("log"),
  // avr-libc has no log2.
  log2: logarithm("log2", `(log#($0) / ${Math.LN2}#)`),
  log10: logarithm("log10"),
  exp: ["exp#($0)", "Math.exp($0)", "math.inf if $0 > 709.78 else math.exp($0)"],
  sqrt: ["sqrt#($0)", "Math.sqrt($0)", "math.sqrt($0) if $0 >= 0 else math.nan"],
  floor: rounding("floor"),
  ceil: rounding("ceil"),
  abs: ["fabs#($0)", "Math.abs($0)", "abs($0)"],
  min: extreme("min", "<"),
  max: extreme("max", ">"),
  safe_log: [
    "fabs#($0) > 0.001# ? log#(fabs#($0)) : 1",
    "Math.abs($0) > 0.001 ? Math.log(Math.abs($0)) : 1",
    "math.log(abs($0)) if abs($0) > 0.001 else 1",
  ],
  safe_inv: [
    "fabs#($0) > 0.001# ? 1 / $0 : 1",
    "Math.abs($0) > 0.001 ? 1 / $0 : 1",
    "1 / $0 if abs($0) > 0.001 else 1",
  ],
  bits_set: ["@bits($0)", "_bits($0)", "_bits($0)"],
};

const WORDS: Partial<Record<Operation, string>> = { "/": "div", "%": "mod", "**": "pow", "&": "and", "|": "or" };
const COLUMN: Record<Language, number> = { c: 0, typescript: 1, python: 2 };
const PRECEDENCE: Partial<Record<Operation, number>> = { "+": 1, "-": 1, "*": 2, "/": 2 };
const TIGHTEST = 3;
const OPERAND_NAMES = ["a", "b"];

/** An operation that is written once, as a function. */
export interface OperationHelper {
  name: string;
  operands: string[];
  expression: string;
}

function filled(spelling: string, operands: readonly string[]): string {
  return spelling.replace(/\$(\d)/g, (_, index) => at(operands, Number(index)));
}

/** A spelling that repeats an operand becomes a function, or nested ones would double the code at each level. */
function helperOf(operation: Operation, language: Language): OperationHelper | undefined {
  const spelling = at(SPELLINGS[operation], COLUMN[language]);
  if (!/(\$\d).*\1/.test(spelling)) return undefined;
  const operands = OPERAND_NAMES.filter((_, index) => spelling.includes(`$${index}`));
  return { name: `op_${WORDS[operation] ?? operation}`, operands, expression: filled(spelling, operands) };
}

export function operationHelpers(language: Language): OperationHelper[] {
  return (Object.keys(SPELLINGS) as Operation[]).flatMap((operation) => helperOf(operation, language) ?? []);
}

/** A lowered formula in floating point. `adapt` sees each operation's spelling before the operands are put in. */
export function spellFormula(
  formula: Formula,
  language: Language,
  leaves: Leaves,
  adapt = (spelling: string): string => spelling,
): string {
  const spellLeaf = (part: Formula, needed: number): string => {
    if (part.kind === "name") return leaves.name(part.name);
    if (part.kind === "argument") return leaves.part(part.index);
    if (part.kind !== "number") throw new Error(`a lowered formula holds a ${part.kind}`);
    return part.value < 0 && needed > 0 ? `(${leaves.number(part.value)})` : leaves.number(part.value);
  };
  const spell = (part: Formula, needed: number): string => {
    const { operation, operands } = operationIn(part);
    if (!operation) return spellLeaf(part, needed);
    const helper = helperOf(operation, language);
    if (helper) {
      const list = operands.map((operand) => spell(operand, 0)).join(", ");
      return `${language === "c" ? "@" : "_"}${helper.name}(${list})`;
    }
    const own = PRECEDENCE[operation] ?? TIGHTEST;
    const spelled = operands.map((operand, index) => spell(operand, own + index));
    const text = filled(adapt(at(SPELLINGS[operation], COLUMN[language])), spelled);
    return own < Math.min(needed, TIGHTEST) ? `(${text})` : text;
  };
  return spell(formula, 0);
}
