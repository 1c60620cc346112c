import { WattomataError } from "../../core/errors.js";
import { didYouMean } from "../../core/suggest.js";
import type { CallTemplate, ExpectedResult } from "./types.js";

const LITERAL = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`;
const TOKEN = new RegExp(String.raw`${LITERAL}|//[^\n]*|/\*.*?\*/|.`, "gs");
const PLACEHOLDER = new RegExp(String.raw`${LITERAL}|\$(?:(\w+)|\{([^}]*)\})`, "g");
const CONTROL_FLOW = /^(?:(?:if|else|for|while|do|switch|return|break|goto)\b|\{)/;
const DECLARATION = /^[\w:<>]+(?:[\s*&]+[\w:<>]+)*[\s*&]+\w+\s*(?:[=[]|$)/;
const ASSIGNMENT = /^[^("]*[^=!<>("]=(?!=)/;
const BARE_CALL = /^([\w$]+(?:(?:\.|->|::)[\w$]+)*) ?\(.*\) ?;$/;
const CANNOT_FAIL = /delay|^(?:k_m?|u)?sleep(?:_[mu]s)?$|^mem(?:set|cpy)$|^(?:digitalWrite|gpio_put)$/i;
const COMPARISON = /^(==|!=|<=|>=|<|>)?\s*(.*)$/s;

/** What a template may name besides the call's arguments. */
const BUILT_IN = ["function", "arguments"];

/** C statements without their comments, each on one line. Each but the last ends in its `;` or `}`. */
function splitStatements(code: string): string[] {
  const statements = [""];
  let depth = 0;
  const tokens = [...code.matchAll(TOKEN)].map(([token]) => (/^(?:\/[/*]|\s)/.test(token) ? " " : token));
  for (const token of tokens) {
    const open = statements.pop() ?? "";
    depth += Number("([{".includes(token)) - Number(")]}".includes(token));
    if (depth < 0) break;
    statements.push(token === " " && /^$| $/.test(open) ? open : open + token);
    if (depth === 0 && (token === ";" || (token === "}" && CONTROL_FLOW.test(open)))) statements.push("");
  }
  if (depth !== 0)
    throw new WattomataError("the brackets of this C code do not match", { nextStep: "Close each one." });
  return statements.map((statement) => statement.trim()).filter((statement) => !/^;?$/.test(statement));
}

/** Reads one or more C statements. The last one gives the call's result, unless it has no value. */
export function parseTemplate(entries: readonly string[]): CallTemplate {
  const statements = splitStatements(entries.join("\n;\n").replace(/([;{])\s*\n;\n|\n;\n(?=\s*else\b)/g, "$1\n"));
  const last = statements.at(-1)?.replace(/\s*;$/, "");
  if (last === undefined) throw new WattomataError("the call has no statement", { nextStep: "Write it in C." });
  const named = last.replace(/\$/g, "");
  if (CONTROL_FLOW.test(last) || DECLARATION.test(named) || ASSIGNMENT.test(last))
    return { statements: statements.with(-1, `${last};`) };
  return { statements: statements.slice(0, -1), result: last };
}

/** The functions that are called as statements of their own, so that nothing looks at their results. */
export function uncheckedCallees({ statements }: CallTemplate): string[] {
  return statements
    .flatMap((statement) => (CONTROL_FLOW.test(statement) ? [] : (BARE_CALL.exec(statement)?.[1] ?? [])))
    .filter((callee) => !CANNOT_FAIL.test(callee));
}

/** Reads `0`, `SENSOR_OK` or `>= 0`. */
export function parseComparison(text: string): ExpectedResult {
  const [, operator = "==", operand = ""] = COMPARISON.exec(text.trim()) ?? [];
  if (operand !== "") return { operator, operand };
  throw new WattomataError(`"${text}" names no value`, { nextStep: 'Write it like 0, SENSOR_OK or ">= 0".' });
}

/** The names of the `$name` and `${name}` that stand outside C's quotes. */
export function placeholdersIn(code: string): string[] {
  return [...code.matchAll(PLACEHOLDER)].flatMap(([, plain, braced]) => plain ?? braced ?? []);
}

export function checkPlaceholders(code: string, argumentNames: readonly string[]): void {
  const known = [...argumentNames, ...BUILT_IN];
  const unknown = placeholdersIn(code).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new WattomataError(`the call has no argument "${unknown}"`, { nextStep: didYouMean(unknown, known) });
}

/** Puts the callee and the arguments, which are C expressions by name, in place of the placeholders. */
export function fillTemplate(code: string, callee: string, args: ReadonlyMap<string, string>): string {
  const list = [...args.values()].join(", ");
  const trimmed = list === "" ? code.replace(/\$arguments\s*,\s*|,\s*\$arguments\b/, "") : code;
  return trimmed.replace(PLACEHOLDER, (whole: string, plain?: string, braced?: string) => {
    const name = plain ?? braced;
    if (name === undefined) return whole;
    const value = args.get(name);
    if (value !== undefined) return /^[\w.:]+$/.test(value) ? value : `(${value})`;
    return name === "function" ? callee : list;
  });
}
