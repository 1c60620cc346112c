import { WattomataError } from "../../core/errors.js";
import { parseValue } from "../../core/values.js";
import type { Call } from "./types.js";

/** `write(32, MODE_A)` */
export function formatCall({ call, args }: Call): string {
  return `${call}(${args.join(", ")})`;
}

/** Splits at the commas that stand outside C's quotes and brackets. */
function splitArguments(list: string): string[] {
  const pieces: string[] = [];
  let piece = "";
  let depth = 0;
  for (const [token] of list.matchAll(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|./gs)) {
    if ("([{".includes(token)) depth++;
    if (")]}".includes(token)) depth--;
    if (token === "," && depth === 0) {
      pieces.push(piece);
      piece = "";
    } else piece += token;
  }
  return [...pieces, piece];
}

/** Reads `write(32, MODE_A)`, `sleep()` or `sleep`. Arguments that spell a number become one. */
export function parseCall(text: string): Call {
  const [, name, list = ""] = /^([^()]+)(?:\((.*)\))?$/s.exec(text.trim().replace(/;$/, "")) ?? [];
  if (name === undefined)
    throw new WattomataError(`"${text}" is not a call`, { nextStep: "Write it like write(32, 1)." });
  return { call: name.trim(), args: list.trim() === "" ? [] : splitArguments(list).map(parseValue) };
}
