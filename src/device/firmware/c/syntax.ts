import { range } from "../../../core/arrays.js";
import { indent } from "../../../core/indent.js";
import type { Value } from "../../../core/values.js";
import type { Automaton, Transition } from "../../automaton/types.js";

const BYTES_A_ROW = 24;
const FUNCTION_PATH = /^[A-Za-z_]\w*(?:(?:\.|->|::)[A-Za-z_]\w*)*$/;
const KEYWORDS =
  `auto bool break case char const continue default do double else enum extern float for goto if inline int
  long register return short signed sizeof static struct switch typedef union unsigned void volatile while`.split(
    /\s+/,
  );

export function isKeyword(name: string): boolean {
  return KEYWORDS.includes(name);
}

/** Written out in digits, a number such as 1e20 would be an integer that no type holds. */
export function expression(value: Value): string {
  return typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

/** A user's text as a comment. Nothing in it can end the comment, open another, or form a trigraph. */
export function comment(text: string): string {
  return `/* ${text.replace(/[^ -~]|[*?\\]/g, "_")} */`;
}

export function identifier(name: string): string {
  return name.replace(/\W/g, "_").replace(/^(?=\d)/, "_");
}

export function includeLine(header: string): string {
  return /^(<.*>|".*")$/.test(header) ? `#include ${header}` : `#include "${header}"`;
}

export function flashArray(name: string, bytes: readonly number[]): string[] {
  const rows = range(Math.ceil(bytes.length / BYTES_A_ROW)).map(
    (row) => `${bytes.slice(row * BYTES_A_ROW, (row + 1) * BYTES_A_ROW).join(", ")},`,
  );
  return [`static const uint8_t ${name}[] WM_FLASH = {`, ...indent(rows), "};"];
}

/** What is called for `transition`. Where its name is no name in C, as `lpm4.5`, underscores stand in. */
export function calleeOf({ codegen }: Automaton, transition: Transition): string {
  const prefixed = codegen.prefix + transition.name;
  const name = transition.function ?? (FUNCTION_PATH.test(prefixed) ? prefixed : identifier(prefixed));
  return codegen.instance === undefined ? name : `${codegen.instance}.${name}`;
}
