import { stripVTControlCharacters } from "node:util";
import { type Place, WattomataError } from "../../../core/errors.js";
import type { Table } from "../../../core/table.js";
import { codePageWarning } from "../../../core/text.js";
import { parseNumber, type Value } from "../../../core/values.js";
import { isMissing, isUnset } from "../cells.js";
import { type Frame, framesOf, type Observation } from "../frame.js";
import type { WarnOfDataset } from "../types.js";
import { tableOfRecords } from "./any-table.js";

export const LOG_MARK = "[::]";

export const LOG_EXAMPLE = `Write it like: ${LOG_MARK} SPI write | bytes=32 mode=dma | latency_us=41.5`;
/** `[::]:80` is an IPv6 address, which other programs write into the same log. */
const MARK = /\[::\](?!:)/;
const UNMARKED = /^(?:.*?(?=\[::\])|.*)/gm;
/** Also with a decimal comma or a unit, which are mistakes to report; but not a version, a hash or `0xFF`. */
const MEANT_AS_NUMBER = /^(?!0x)[+\-−]?(?:\d[\d,]*(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?\D*$/i;

interface LogLine {
  name: string;
  place: Place;
  parameters: Map<string, string>;
  attributes: Map<string, string>;
}

function pairsOf(part: string, place: Place): Map<string, string> {
  const pairs = new Map<string, string>();
  for (const pair of part.split(/\s+/).filter(Boolean)) {
    const equals = pair.indexOf("=");
    if (equals < 1)
      throw new WattomataError(`"${pair}" is not of the form name=value`, { place, nextStep: LOG_EXAMPLE });
    const name = pair.slice(0, equals);
    if (pairs.has(name)) throw new WattomataError(`${name} is given twice`, { place, nextStep: "Keep one." });
    pairs.set(name, pair.slice(equals + 1));
  }
  return pairs;
}

function parseLine(text: string, place: Place): LogLine {
  const plain = text.includes("\x1b") ? stripVTControlCharacters(text) : text;
  const parts = plain.slice(plain.search(MARK) + LOG_MARK.length).split("|");
  const [name = "", parameters = "", attributes = ""] = parts.map((part) => part.trim());
  if (parts.length !== 3 || name === "" || attributes === "") {
    throw new WattomataError("this line does not have a name, parameters and observed values, separated by two bars", {
      place,
      nextStep: LOG_EXAMPLE,
    });
  }
  return { name, place, parameters: pairsOf(parameters, place), attributes: pairsOf(attributes, place) };
}

/** Python prints an unset parameter as `None`. */
function parameterOf([name, text]: [string, string]): Array<[string, Value]> {
  return isUnset(text) || text === "None" ? [] : [[name, parseNumber(text) ?? text]];
}

export function isLog(text: string, file: string): boolean {
  return MARK.test(text) && !/\.(?:[ct]sv|jsonl)(?:\.[gx]z)?$/i.test(file);
}

function linesOf(text: string, file: string): LogLine[] {
  return text
    .split("\n")
    .flatMap((line, index) => (MARK.test(line) ? [parseLine(line, { file, line: index + 1 })] : []));
}

/** A log as a table, whose first column is `name`. */
export function tableOfLog(text: string, file: string): Table {
  return tableOfRecords(
    linesOf(text, file).map(({ name, place, parameters, attributes }) => ({
      line: place.line ?? 0,
      record: Object.fromEntries([["name", name], ...attributes, ...parameters]),
    })),
    file,
  );
}

/** The observations in a log. Attributes that only ever hold words, such as `status=ok`, are left out. */
export function framesOfLog(text: string, file: string, warn: WarnOfDataset): Frame[] {
  const lines = linesOf(text, file);
  // Noise in the lines that do not count is harmless.
  const garbled = codePageWarning(text.replace(UNMARKED, ""), file);
  if (garbled) warn(garbled);
  const numeric = new Set<string>();
  for (const { attributes } of lines)
    for (const [name, value] of attributes) if (MEANT_AS_NUMBER.test(value)) numeric.add(name);
  const warned = new Set<string>();
  const leaveOut = (name: string, value: string, place: Place): undefined => {
    if (numeric.has(name) && !isMissing(value)) {
      throw new WattomataError(`${name}=${value} is not a number`, {
        place,
        nextStep: "Write a plain number with a decimal point, and the unit in the name, as in latency_us=41.5.",
      });
    }
    if (warned.has(name)) return;
    warned.add(name);
    warn({
      code: numeric.has(name) ? "empty-cells" : "text-attribute",
      message: `${name}=${value} is not a number, so it is left out, here and wherever else that is so`,
      place,
      nextStep: "Only numbers are modelled. A setting belongs between the two bars.",
    });
  };
  return framesOf(
    lines.map(
      ({ name, place, parameters, attributes }): Observation => ({
        name,
        place,
        parameters: [...parameters].flatMap(parameterOf),
        attributes: [...attributes].map(([key, value]) => [key, parseNumber(value) ?? leaveOut(key, value, place)]),
      }),
    ),
  );
}
