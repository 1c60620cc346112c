// Texts and patterns that pick a log's lines. Patterns run on RE2, whose time is linear in the line (Cox, 2007).
import { RE2JS } from "re2js";
import { range } from "../../../core/arrays.js";
import { messageOf, UsageError } from "../../../core/errors.js";
import { type Configuration, parseValue, type Value } from "../../../core/values.js";

export interface LineMatch {
  /** How many characters matched. */
  length: number;
  captures?: Configuration;
}

export type LinePattern = (line: string) => LineMatch | undefined;

/** The texts between which a named activity runs. */
export interface RegionPattern {
  name: string;
  begin: LinePattern;
  end: LinePattern;
}

const MAX_PATTERN_LENGTH = 1000;
const MAX_REMEMBERED = 4096;
const REGULAR_EXPRESSION = /^\/(.+)\/(i?)$/s;
const PLACEHOLDER = /\{([A-Za-z_]\w*)\}/;
const NUMBER = String.raw`0[xX][0-9a-fA-F]+|[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?`;
const REGION_EXAMPLE = 'Write it like "radio=tx begins..tx done", or "radio=tx len={len}../tx (ok|failed)/".';

function capturedValue(text: string): Value {
  return /^0x[\da-f]+$/i.test(text) ? Number(text) : parseValue(text);
}

function compile(source: string, flags: number, text: string): RE2JS {
  try {
    return RE2JS.compile(source, flags);
  } catch (error) {
    throw new UsageError(`${text} is not a valid pattern (${messageOf(error)})`, {
      nextStep: "Patterns have RE2's syntax, which has no look-around and no back-references.",
    });
  }
}

function patternOf(expression: RE2JS): LinePattern {
  const names = range(expression.groupCount()).map((): string | undefined => undefined);
  for (const [name, group] of Object.entries(expression.namedGroups())) names[Number(group) - 1] = name;
  return (line) => {
    if (!expression.test(line)) return undefined;
    const matcher = expression.matcher(line);
    matcher.find();
    const captures = new Map<string, Value>();
    for (const [index, known] of names.entries()) {
      const text = matcher.group(index + 1);
      if (!text) continue;
      const value = capturedValue(text);
      // A group without a name counts if it holds a number, and is named after the word in front of it.
      if (known === undefined && typeof value !== "number") continue;
      const name = known ?? wordBefore(line, matcher.start(index + 1), names) ?? `arg${index}`;
      names[index] = name;
      captures.set(name, value);
    }
    return { length: matcher.end() - matcher.start(), captures: captures.size > 0 ? captures : undefined };
  };
}

function wordBefore(line: string, end: number, taken: ReadonlyArray<string | undefined>): string | undefined {
  const word = /([A-Za-z_]\w*)\s?[=:]?\s?$/.exec(line.slice(Math.max(0, end - 40), end))?.[1];
  return taken.includes(word) ? undefined : word;
}

/**
 * For a pattern whose matches begin with `lead`. Most lines repeat but for their stamps, so this saves the search, and
 * a million regions share a few sets of arguments.
 */
function remembering(pattern: LinePattern, lead: string): LinePattern {
  const known = new Map<string, LineMatch | undefined>();
  if (lead === "") return pattern;
  return (line) => {
    const start = line.indexOf(lead);
    if (start < 0) return undefined;
    const rest = line.slice(start);
    const match = known.get(rest) ?? pattern(rest);
    if (known.size < MAX_REMEMBERED) known.set(rest, match);
    return match;
  };
}

/** A plain text, in which `{name}` stands for a number, or a `/regular expression/`, perhaps with the flag `i`. */
export function compileLinePattern(text: string): LinePattern {
  if (text === "" || text.length > MAX_PATTERN_LENGTH) {
    throw new UsageError(`a text to look for must have 1 to ${MAX_PATTERN_LENGTH} characters`, {
      nextStep: "Give a few words of the log's line.",
    });
  }
  const [, source, flag] = REGULAR_EXPRESSION.exec(text) ?? [];
  if (source !== undefined) return patternOf(compile(source, flag ? RE2JS.CASE_INSENSITIVE : 0, text));
  const parts = text.split(PLACEHOLDER);
  if (parts.length > 1) {
    const pieces = parts.map((part, index) => (index % 2 === 0 ? RE2JS.quote(part) : `(?P<${part}>${NUMBER})`));
    return remembering(patternOf(compile(pieces.join(""), 0, `"${text}"`)), parts[0] as string);
  }
  const match = { length: text.length };
  return (line) => (line.includes(text) ? match : undefined);
}

/** Where the two dots between the texts stand. Further dots, as in `Joining.....joined`, belong to the first text. */
function separatorIn(texts: string): number | undefined {
  const afterExpression = texts.startsWith("/") ? /(?<=.\/i?)\.\./s.exec(texts) : null;
  const beforeExpression = /\/i?$/.test(texts) ? /\.\.(?=\/)/.exec(texts) : null;
  const exact = afterExpression ?? beforeExpression;
  if (exact) return exact.index;
  const runs = [...texts.matchAll(/\.{2,}(?=[^.])/g)];
  const [only, other] = runs.length > 1 ? runs.filter(([dots]) => dots !== "...") : runs;
  return only && !other ? only.index + only[0].length - 2 : undefined;
}

/** Reads `radio=tx begins..tx done`. */
export function parseRegionPattern(text: string): RegionPattern {
  const [, name = "", texts = ""] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
  const separator = separatorIn(texts);
  if (name.trim() === "" || !separator) {
    throw new UsageError(`--region "${text}" is not a name, a first text, two dots and a second text`, {
      nextStep: REGION_EXAMPLE,
    });
  }
  const [begin, end] = [texts.slice(0, separator), texts.slice(separator + 2)];
  // In "a .. b" the blanks set off the dots, and are no part of the texts.
  const isSpaced = begin.endsWith(" ") && end.startsWith(" ");
  return {
    name: name.trim(),
    begin: compileLinePattern(isSpaced ? begin.trimEnd() : begin),
    end: compileLinePattern(isSpaced ? end.trimStart() : end),
  };
}
