import { didYouMean } from "../suggest.js";
import { FormulaError } from "./error.js";
import { FUNCTION_SPELLINGS, FUNCTIONS } from "./functions.js";
import type { BinaryOperator, Formula } from "./types.js";

export interface FormulaSyntax {
  /** What `^` means: Python's exclusive or in dfatool's files (the default), a power where people type formulas. */
  caret?: "xor" | "power";
}

const MAX_DEPTH = 200;
const MAX_NODES = 5000;

/** Python's precedence, since dfatool's formulas are Python. Higher binds tighter. */
export const PRECEDENCE: Readonly<Record<BinaryOperator | "not" | "sign", number>> = {
  or: 1,
  and: 2,
  not: 3,
  "==": 4,
  "!=": 4,
  "<": 4,
  "<=": 4,
  ">": 4,
  ">=": 4,
  "|": 5,
  xor: 6,
  "&": 7,
  "<<": 8,
  ">>": 8,
  "+": 9,
  "-": 9,
  "*": 10,
  "/": 10,
  "//": 10,
  "%": 10,
  sign: 11,
  "**": 12,
};

const OPERATOR = /\*\*|\/\/|<<|>>|[=!<>]=|&&|\|\||[-+*/%&|^<>·×−]|(?:and|or)(?![\p{L}\d_])/uy;
const OPERATOR_ALIASES: Readonly<Record<string, BinaryOperator>> = {
  "&&": "and",
  "||": "or",
  "·": "*",
  "×": "*",
  "−": "-",
};
const NUMBER = /0[xX][\da-fA-F]+|0[bB][01]+|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
// A name may hold C++ scopes and dots, and end in `!` where that does not begin `!=`.
const NAME = /[\p{L}_][\p{L}\d_]*(?:(?:\.|::)[\p{L}\d_]+)*(?:!(?!=(?!=)))?/uy;
const TEXT = /"[^"]*"|'[^']*'/y;
// One level of brackets, for such names as `size (kB)`.
const RAW_NAME = /(?:[^()]|\([^()]*\))+/y;

class Parser {
  private position = 0;
  private depth = 0;
  private nodes = 0;

  constructor(
    private readonly text: string,
    private readonly syntax: FormulaSyntax,
  ) {}

  whole(): Formula {
    const formula = this.expression(0);
    if (this.take(/$/y) === undefined) this.fail("an operator or the end is expected");
    return formula;
  }

  private expression(weakest: number): Formula {
    if (++this.depth > MAX_DEPTH) this.fail(`it nests deeper than ${MAX_DEPTH} levels`);
    if (++this.nodes > MAX_NODES) this.fail(`it has more than ${MAX_NODES} parts`);
    let left = this.prefixed();
    let compared: Formula | undefined;
    for (let operator = this.operator(weakest); operator; operator = this.operator(weakest)) {
      const precedence = PRECEDENCE[operator];
      const right = this.expression(operator === "**" ? PRECEDENCE.sign : precedence + 1);
      const isComparison = precedence === PRECEDENCE["=="];
      // As in Python, `a < b < c` is `a < b and b < c`.
      left =
        isComparison && compared
          ? { kind: "binary", operator: "and", left, right: { kind: "binary", operator, left: compared, right } }
          : { kind: "binary", operator, left, right };
      compared = isComparison ? right : undefined;
    }
    this.depth--;
    return left;
  }

  /** Takes the next operator if it binds at least as tightly as `weakest`. */
  private operator(weakest: number): BinaryOperator | undefined {
    const start = this.position;
    const symbol = this.take(OPERATOR);
    if (symbol === undefined) return undefined;
    const caret = this.syntax.caret === "power" ? "**" : "xor";
    const operator = symbol === "^" ? caret : (OPERATOR_ALIASES[symbol] ?? (symbol as BinaryOperator));
    if (PRECEDENCE[operator] >= weakest) return operator;
    this.position = start;
    return undefined;
  }

  private prefixed(): Formula {
    if (this.take(/not(?![\p{L}\d_])/uy))
      return { kind: "unary", operator: "not", operand: this.expression(PRECEDENCE.not) };
    const sign = this.take(/[-+~!−]/y);
    if (sign === undefined) return this.atom();
    const operand = this.expression(PRECEDENCE.sign);
    if (sign === "+") return operand;
    return { kind: "unary", operator: sign === "!" ? "not" : sign === "~" ? "~" : "-", operand };
  }

  private atom(): Formula {
    if (this.take(/\(/y)) return this.closed(this.expression(0));
    const digits = this.take(NUMBER);
    if (digits !== undefined) return { kind: "number", value: Number(digits) };
    const quoted = this.take(TEXT);
    if (quoted !== undefined) return { kind: "text", value: quoted.slice(1, -1) };
    const name = this.take(NAME) ?? this.fail("a number, a name or a bracket is expected");
    return this.take(/\(/y) ? this.closed(this.call(name)) : { kind: "name", name };
  }

  private call(spelling: string): Formula {
    if (spelling === "parameter") {
      return { kind: "name", name: (this.take(RAW_NAME) ?? this.fail("a parameter's name is expected")).trim() };
    }
    if (spelling === "regression_arg" || spelling === "function_arg") {
      const index = Number(this.take(/\d+/y) ?? this.fail("a whole number is expected"));
      return { kind: spelling === "regression_arg" ? "coefficient" : "argument", index };
    }
    const name =
      FUNCTION_SPELLINGS.get(spelling) ??
      this.fail(
        `"${spelling}" is not a function that formulas may call`,
        didYouMean(spelling, Object.keys(FUNCTIONS)),
        "unknown-function",
      );
    const operands = [this.expression(0)];
    while (this.take(/,/y)) operands.push(this.expression(0));
    const { arity } = FUNCTIONS[name];
    if (operands.length !== arity) this.fail(`${spelling} takes ${arity === 1 ? "one value" : "two values"}`);
    return { kind: "call", name, operands };
  }

  private closed(inner: Formula): Formula {
    return this.take(/\)/y) ? inner : this.fail('")" is expected');
  }

  private take(pattern: RegExp): string | undefined {
    while (/\s/.test(this.text.charAt(this.position))) this.position++;
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text)?.[0];
    this.position += found?.length ?? 0;
    return found;
  }

  private fail(
    cause: string,
    nextStep = "Formulas hold numbers, names, operators and a fixed set of functions.",
    kind: FormulaError["kind"] = "syntax",
  ): never {
    const shown = this.text.length > 80 ? `${this.text.slice(0, 80)}…` : this.text;
    throw new FormulaError(`in the formula "${shown}", at character ${this.position + 1}`, cause, nextStep, kind);
  }
}

export function parseFormula(text: string, syntax: FormulaSyntax = {}): Formula {
  return new Parser(text, syntax).whole();
}
