import { stripVTControlCharacters } from "node:util";
import { at, unique } from "../../../core/arrays.js";
import { type Place, WattomataError } from "../../../core/errors.js";
import type { Observer } from "../../../core/observer.js";
import type { Table } from "../../../core/table.js";
import { codePageWarning } from "../../../core/text.js";
import { type Configuration, parseNumber, type Value } from "../../../core/values.js";
import { callOfSite, contextOfSite, contextsInRun } from "../call-sites.js";
import { isMissing, isUnset } from "../cells.js";
import { type Frame, framesOf, type Observation } from "../frame.js";
import type { LoggedCall, LoggedRun } from "../types.js";
import { tableOfRecords } from "./any-table.js";
import { type RunLine, type RunOf, runsOf } from "./runs.js";

export const LOG_MARK = "[::]";

export const LOG_EXAMPLE = `Write it like: ${LOG_MARK} SPI write | bytes=32 mode=dma | latency_us=41.5`;
/** `[::]:80` is an IPv6 address, which other programs write into the same log. */
const MARK = /\[::\](?!:)/;
const RUN_MARK = /\[(>>|--|<<)\]/;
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

/** Within a run, a call need not be measured. */
function parseLine(plain: string, place: Place, hasRuns: boolean): LogLine {
  const parts = plain.slice(plain.search(MARK) + LOG_MARK.length).split("|");
  const [name = "", parameters = "", attributes = ""] = parts.map((part) => part.trim());
  if (parts.length !== 3 || name === "" || (attributes === "" && !hasRuns)) {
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

/** Other programs' lines may hold these marks too, so one that cannot be read is no error. */
function parseRunLine(plain: string, place: Place): RunLine[] {
  const found = RUN_MARK.exec(plain);
  if (!found) return [];
  const mark = found[1] as RunLine["mark"];
  const [name = "", pairs, extra] = plain.slice(found.index + found[0].length).split("|");
  if (pairs === undefined) return [{ mark, place, run: { name: name.trim(), parameters: new Map() }, isBare: true }];
  try {
    if (name.trim() === "" || extra !== undefined) return [{ mark, place }];
    const parameters = new Map([...pairsOf(pairs, place)].flatMap(parameterOf));
    return [{ mark, place, run: { name: name.trim(), parameters } }];
  } catch (error) {
    if (error instanceof WattomataError) return [{ mark, place }];
    throw error;
  }
}

function linesOf(text: string, file: string): Array<LogLine | RunLine> {
  const hasRuns = text.includes("[>>]");
  return text.split("\n").flatMap((line, index): Array<LogLine | RunLine> => {
    const place = { file, line: index + 1 };
    const plain = line.includes("\x1b") ? stripVTControlCharacters(line) : line;
    if (MARK.test(plain)) return [parseLine(plain, place, hasRuns)];
    return hasRuns ? parseRunLine(plain, place) : [];
  });
}

const isCall = (line: LogLine | RunLine): line is LogLine => !("mark" in line);

function contextsOf(runs: ReadonlyArray<RunOf<LogLine>>): (line: LogLine) => Configuration {
  const contexts = new Map<LogLine, Configuration>();
  for (const run of runs) {
    const own = contextsInRun(
      run,
      run.allCalls.map(({ name }) => name),
    );
    for (const [index, line] of run.allCalls.entries()) contexts.set(line, at(own, index));
  }
  return (line) => contexts.get(line) ?? contextOfSite(line.name);
}

/** A log as a table, whose first column is `name`. Of a call's context, it has the columns that are `wanted`. */
export function tableOfLog(text: string, file: string, wanted: (call: string, column: string) => boolean): Table {
  const lines = linesOf(text, file);
  const contextOf = contextsOf(runsOf<LogLine>(lines, () => {}));
  const records = lines.filter(isCall).map((line) => {
    const { name, place, parameters, attributes } = line;
    const context = [...contextOf(line)].filter(([column]) => wanted(name, column));
    return {
      line: place.line ?? 0,
      record: Object.fromEntries([["name", name], ...attributes, ...context, ...parameters]),
    };
  });
  return tableOfRecords(records, file);
}

/** The subject of each call site. Outside runs, only `CALL @ file:line` is known to be one: `SPI @ 8 MHz` is a name. */
function subjectsOfSites(
  lines: readonly LogLine[],
  hasRuns: boolean,
  keptApart: readonly string[],
): Map<string, string> {
  return new Map(
    unique(lines.map(({ name }) => name)).map((site) => {
      const isPooled = (hasRuns || /\S:\d+$/.test(site)) && !keptApart.some((names) => names.includes(site));
      return [site, isPooled ? callOfSite(site) : site];
    }),
  );
}

/**
 * The observations and the runs in a log. The sites of a call are pooled, but for those in `keptApart`.
 * Attributes that only ever hold words, such as `status=ok`, are left out.
 */
export function contentOfLog(
  text: string,
  file: string,
  observer: Observer,
  keptApart: readonly string[] = [],
): { frames: Frame[]; runs: LoggedRun[] } {
  const all = linesOf(text, file);
  const lines = all.filter(isCall);
  const hasRuns = all.some((line) => !isCall(line) && !line.isBare);
  const subjects = subjectsOfSites(lines, hasRuns, keptApart);
  if (new Set(subjects.values()).size < subjects.size)
    observer.note("Calls of one name are fitted together, whatever their @ PLACE.");
  // Noise in the lines that do not count is harmless.
  const garbled = codePageWarning(text.replace(UNMARKED, ""), file);
  if (garbled) observer.warn(garbled);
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
    observer.warn({
      code: numeric.has(name) ? "empty-cells" : "text-attribute",
      message: `${name}=${value} is not a number, so it is left out, here and wherever else that is so`,
      place,
      nextStep: "Only numbers are modelled. A setting belongs between the two bars.",
    });
  };
  const calls = new Map(
    lines.map((line): [LogLine, LoggedCall] => {
      const measured = new Map<string, number>();
      for (const [key, cell] of line.attributes) {
        const value = parseNumber(cell) ?? leaveOut(key, cell, line.place);
        if (value !== undefined) measured.set(key, value);
      }
      const [site, parameters] = [line.name, new Map([...line.parameters].flatMap(parameterOf))];
      return [line, { name: subjects.get(site) ?? site, site, arguments: parameters, measured }];
    }),
  );
  const runs = runsOf<LogLine>(all, observer.warn);
  const contextOf = contextsOf(runs);
  const observations = Array.from(
    calls,
    ([line, { name, arguments: parameters, measured }]): Observation => ({
      name,
      place: line.place,
      parameters,
      attributes: measured,
      context: contextOf(line),
    }),
  );
  return {
    frames: framesOf(observations),
    runs: runs.map(({ allCalls: _, ...run }) => ({
      ...run,
      calls: run.calls.map((line) => ({ ...(calls.get(line) as LoggedCall), context: contextOf(line) })),
    })),
  };
}
