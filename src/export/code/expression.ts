import { at } from "../../core/arrays.js";
import type { BinaryOperator, Formula, FunctionName, UnaryOperator } from "../../formula/types.js";

export type Language = "c" | "typescript" | "python";

/** How a language spells a formula's leaves. */
export interface Leaves {
  number(value: number): string;
  name(name: string): string;
  part(index: number): string;
}

type Operation = Exclude<BinaryOperator, "+" | "-" | "*" | "/"> | FunctionName | `unary ${UnaryOperator}`;
type Spellings = readonly [c: string, typescript: string, python: string];

const compare = (operator: string, strict = operator): Spellings => [
  `(REAL)($0 ${operator} $1)`,
  `Number($0 ${strict} $1)`,
  `float($0 ${operator} $1)`,
];
const bitwise = (operator: string): Spellings => [
  `(REAL)((int64_t)$0 ${operator} (int64_t)$1)`,
  `Number(BigInt(Math.trunc($0)) ${operator} BigInt(Math.trunc($1)))`,
  `(int($0) ${operator} int($1))`,
];
const library = (name: string): Spellings => [`${name}#($0)`, `Math.${name}($0)`, `math.${name}($0)`];

/** `$0` and `$1` are the operands. In C, `#` is the suffix of `float` functions and numbers, and `REAL` the type. */
const SPELLINGS: Record<Operation, Spellings> = {
  "unary -": ["(-$0)", "(-$0)", "(-$0)"],
  "unary ~": ["(-$0 - 1)", "(-$0 - 1)", "(-$0 - 1)"],
  "unary not": ["(REAL)($0 == 0)", "Number(!$0)", "float(not $0)"],
  "//": ["floor#($0 / $1)", "Math.floor($0 / $1)", "math.floor($0 / $1)"],
  "%": ["($0 - $1 * floor#($0 / $1))", "($0 - $1 * Math.floor($0 / $1))", "($0 - $1 * math.floor($0 / $1))"],
  "**": ["pow#($0, $1)", "($0 ** $1)", "math.pow($0, $1)"],
  "<<": ["($0 * pow#(2, $1))", "($0 * 2 ** $1)", "($0 * 2.0 ** $1)"],
  ">>": ["floor#($0 / pow#(2, $1))", "Math.floor($0 / 2 ** $1)", "math.floor($0 / 2.0 ** $1)"],
  "&": bitwise("&"),
  "|": bitwise("|"),
  xor: bitwise("^"),
  "==": compare("==", "==="),
  "!=": compare("!=", "!=="),
  "<": compare("<"),
  "<=": compare("<="),
  ">": compare(">"),
  ">=": compare(">="),
  and: ["(REAL)($0 != 0 && $1 != 0)", "Number(Boolean($0 && $1))", "float(bool($0 and $1))"],
  or: ["(REAL)($0 != 0 || $1 != 0)", "Number(Boolean($0 || $1))", "float(bool($0 or $1))"],
  log: library("log"),
  // avr-libc has no log2.
  log2: [`(log#($0) * ${Math.LOG2E}#)`, "Math.log2($0)", "math.log2($0)"],
  log10: library("log10"),
  exp: library("exp"),
  sqrt: library("sqrt"),
  floor: library("floor"),
  ceil: library("ceil"),
  abs: ["fabs#($0)", "Math.abs($0)", "abs($0)"],
  round: ["floor#($0 + 0.5#)", "Math.round($0)", "math.floor($0 + 0.5)"],
  min: ["($0 < $1 ? $0 : $1)", "Math.min($0, $1)", "min($0, $1)"],
  max: ["($0 > $1 ? $0 : $1)", "Math.max($0, $1)", "max($0, $1)"],
  safe_log: [
    "(fabs#($0) > 0.001# ? log#(fabs#($0)) : 1)",
    "(Math.abs($0) > 0.001 ? Math.log(Math.abs($0)) : 1)",
    "(math.log(abs($0)) if abs($0) > 0.001 else 1)",
  ],
  safe_inv: [
    "(fabs#($0) > 0.001# ? 1 / $0 : 1)",
    "(Math.abs($0) > 0.001 ? 1 / $0 : 1)",
    "(1 / $0 if abs($0) > 0.001 else 1)",
  ],
  safe_sqrt: ["sqrt#(fabs#($0))", "Math.sqrt(Math.abs($0))", "math.sqrt(abs($0))"],
  bits_set: ["@bits($0)", "_bits($0)", "_bits($0)"],
  bits_clear_8: ["(8 - @bits($0))", "(8 - _bits($0))", "(8 - _bits($0))"],
  bits_clear_16: ["(16 - @bits($0))", "(16 - _bits($0))", "(16 - _bits($0))"],
};

const COLUMN: Record<Language, number> = { c: 0, typescript: 1, python: 2 };
const PRECEDENCE: Partial<Record<BinaryOperator, number>> = { "+": 1, "-": 1, "*": 2, "/": 2 };
const TIGHTEST = 3;

/** A formula in floating point. `adapt` sees each operation's spelling before the operands are put in. */
export function spellFormula(
  formula: Formula,
  language: Language,
  leaves: Leaves,
  adapt = (spelling: string): string => spelling,
): string {
  const apply = (operation: Operation, operands: Formula[]): string => {
    const spelled = operands.map((operand) => spell(operand, TIGHTEST));
    return adapt(at(SPELLINGS[operation], COLUMN[language])).replace(/\$(\d)/g, (_, index) =>
      at(spelled, Number(index)),
    );
  };
  const spell = (part: Formula, needed: number): string => {
    switch (part.kind) {
      case "number":
        return part.value < 0 && needed > 0 ? `(${leaves.number(part.value)})` : leaves.number(part.value);
      case "name":
        return leaves.name(part.name);
      case "argument":
        return leaves.part(part.index);
      case "unary":
        return apply(`unary ${part.operator}`, [part.operand]);
      case "call":
        return apply(part.name, part.operands);
      case "binary": {
        const own = PRECEDENCE[part.operator];
        if (own === undefined) return apply(part.operator as Operation, [part.left, part.right]);
        const text = `${spell(part.left, own)} ${part.operator} ${spell(part.right, own + 1)}`;
        return own < needed ? `(${text})` : text;
      }
      default:
        throw new Error(`a lowered formula holds a ${part.kind}`);
    }
  };
  return spell(formula, 0);
}
