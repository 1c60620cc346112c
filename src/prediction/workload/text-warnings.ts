// Text that parses, but probably does not say what its writer meant.
import { FUNCTION_SPELLINGS } from "../../core/formula/functions.js";
import { implausibleValueIn } from "../../core/implausible.js";
import type { KnownWarning } from "../../core/observer.js";
import { splitNumberIn } from "../../core/split-number.js";
import { parseUnit } from "../../core/units.js";
import { type Token, tokenize } from "./tokens.js";

/** After these, a value follows without brackets around it. */
const TAKES_VALUE = new Set(["let", "set", "repeat", "for", "every", "chance", "if"]);
const ENDS_VALUE = new Set([";", "\n", "{", "}"]);
const OPERATORS = /^(?:[-+*/%^(]|\*\*|[<>]=?|[=!]=|and|or)$/;
/** What may follow a divisor in its line. */
const AFTER_DIVISOR = /[;{}#]|\/[/*]|\s(?:in|as|times|for)(?:\s|$)/;

/** Whether a comment's text reads as a formula in numbers and the workload's variables, and not as words. */
function isFormula(text: string, variables: ReadonlySet<string>, mayBeTime: boolean): boolean {
  const tokens = [...tokenize(text, "")].slice(0, -1);
  const isOperand = ({ kind, text }: Token): boolean => kind === "number" || variables.has(text);
  const fits = (token: Token, index: number): boolean => {
    const before = tokens[index - 1];
    if (before?.kind === "number" && parseUnit(token.text)?.base === "s") return mayBeTime;
    if (isOperand(token)) return !before || !isOperand(before);
    if (token.text === "," || token.text === ")") return text.includes("(");
    return OPERATORS.test(token.text) || (FUNCTION_SPELLINGS.has(token.text) && tokens[index + 1]?.text === "(");
  };
  return tokens.some(isOperand) && !OPERATORS.test(tokens.at(-1)?.text ?? "") && tokens.every(fits);
}

/** `let n = 33 // 2` divides in Python and in a model's formulas. Here it is 33 and a comment. */
function commentAfterValue(text: string, file: string): KnownWarning | undefined {
  if (!text.includes("//")) return undefined;
  const variables = new Set<string>();
  let [isInValue, depth, before]: [boolean, number, Token?] = [false, 0];
  for (const token of tokenize(text, file, true)) {
    const followsValue = before?.kind === "number" || before?.kind === "name" || before?.text === ")";
    if (token.kind === "comment" && token.text.startsWith("//") && followsValue && (isInValue || depth > 0)) {
      const [divisor = ""] = token.text.slice(2).split(AFTER_DIVISOR, 1);
      if (isFormula(divisor, variables, before?.kind !== "number")) {
        return {
          code: "comment-after-value",
          message: `"// ${divisor.trim().slice(0, 40)}" is a comment, and does not divide`,
          place: token.place,
          nextStep: "To divide and round down, write floor(a / b). If it is a comment, start it with #.",
        };
      }
    }
    if (before?.text === "let" || before?.text === "as") variables.add(token.text);
    depth += Number(token.text === "(") - Number(token.text === ")");
    isInValue = TAKES_VALUE.has(token.text) || (isInValue && !ENDS_VALUE.has(token.text));
    before = token;
  }
  return undefined;
}

/** The first of each kind. */
export function textWarnings(text: string, file: string): KnownWarning[] {
  const placed = (warning: KnownWarning, offset: number): KnownWarning => ({
    ...warning,
    place: { file, line: text.slice(0, offset).split("\n").length },
  });
  const [split, implausible] = [splitNumberIn(text), implausibleValueIn(text)];
  return [
    split && placed({ code: split.code, message: split.message, nextStep: split.nextStep }, split.offset),
    implausible && placed(implausible.warning, implausible.offset),
    commentAfterValue(text, file),
  ].filter((warning) => warning !== undefined);
}
