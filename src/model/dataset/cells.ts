import { parseNumber, type Value } from "../../core/values.js";
import type { FrameColumn } from "./frame.js";

/** What programs and spreadsheets write for a missing value. */
const MISSING = /^(?:|-|na|n\/a|#n\/a|nan|null|none)$/i;

export function isMissing(text: string): boolean {
  return MISSING.test(text);
}

/** `null` can be no category, since a model file has that key for an unset parameter. */
export function isUnset(text: string): boolean {
  return text === "" || text === "null";
}

/** A parameter's column. Words such as `None` mean unset among numbers, and are a category among other words. */
export function parameterCells(texts: readonly string[]): FrameColumn {
  const known = new Map<string, Value>();
  let hasWords = false;
  const cells = texts.map((text): Value => {
    const cached = known.get(text);
    if (cached !== undefined) return cached;
    const value = parseNumber(text) ?? text;
    hasWords ||= typeof value === "string" && !isMissing(value);
    if (known.size < 256) known.set(text, value);
    return value;
  });
  return cells.map((cell) => (typeof cell === "string" && (!hasWords || isUnset(cell)) ? undefined : cell));
}
