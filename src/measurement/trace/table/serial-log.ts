// What a terminal saved of a home-made meter's serial output, rewritten line for line as a table.

import { at, groupBy, range } from "../../../core/arrays.js";
import type { ByteSource } from "../../../core/byte-source.js";
import { isReading, splitCells } from "../../../core/table/cells.js";
import { isComment } from "../../../core/table/dialect.js";
import { type Layout, layoutOf } from "../../../core/table/layout.js";
import { cellTimestamp } from "../../../core/table/timestamps.js";
import { rewritten } from "../lines.js";
import type { TraceOptions } from "../options.js";

export interface LaidOutTable {
  source: ByteSource;
  layout: Layout;
}

/** A line without the time of its arrival in front. */
interface TerminalLine {
  stamp?: string;
  /** What sets the stamp off, other than a blank. */
  mark?: string;
  /** All that stands before the text. */
  front?: string;
  text: string;
}

/** As in `12:34:56.789 -> ` of Arduino's monitor, `12:34:56.789 > ` of PlatformIO's, and `[12:34:56.789] ` of others. */
const STAMP_IN_FRONT = /^\[?((?:[\d./-]+[ T])?\d+:\d\d:\d\d(?:[.,]\d+)?Z?)(\]| -?>)? */;
const STAMP_COLUMN = "time";
const LABEL = String.raw`\p{L}[\p{L}\d _./()[\]-]{0,60}?`;
/** A number, a date and a time, or a level. */
const VALUE = String.raw`[+-]?(?:\.?\d[\dT./:+-]*(?:e[+-]?\d+| \d+:\d[\d:.]*)?Z?|nan|inf|ovf|(?:high|low)\b)`;
/** The V in `t=0 V=3.3` is none. */
const UNIT = String.raw`[pnuµμm]?(?:[AW]h|[AVWJs])\b(?!\s*[:=])`;
/** As in `Bus Voltage: 3.30 V`, `I[mA]=12` and `"current_mA":12`, but not `I: 1x2`. */
const LABELLED = new RegExp(
  String.raw`(${LABEL})"?\s*[:=]\s*"?(${VALUE})(?![^\s,;|"}]{0,20}\d)(?:\s*(${UNIT}))?`,
  "giu",
);
const DAMAGED = "?";

function splitTimestamp(line: string): TerminalLine {
  const [front = "", stamp, mark] = STAMP_IN_FRONT.exec(line) ?? [];
  return stamp && cellTimestamp(stamp)
    ? { stamp: stamp.replace(",", "."), mark, front, text: line.slice(front.length) }
    : { text: line };
}

/** A table whose every line has a stamp in front. The stamp becomes a column, and the others keep their positions. */
function stampedTable(source: ByteSource, lines: string[], options: TraceOptions): LaidOutTable | undefined {
  const head = lines.map(splitTimestamp);
  const marked = head.filter(({ mark }) => mark);
  if (marked.length <= lines.filter((line) => line.trim()).length / 2) return undefined;
  const { mark, front = "" } = at(marked, marked.length >> 1);
  const texts = head.map(({ text }) => text);
  const inner = layoutOf(source.name, texts, options.decimal);
  const { separator, names, preamble, minCells } = inner;
  const isNamed = names.some((name) => !/^\d+$/.test(name));
  const splitsAtBlanks = separator === " " || names.length === 1;
  const namesStamp = isNamed && names.length > minCells && !head[preamble.length - 1]?.stamp;
  // Such a log is a table as it is.
  if (namesStamp || (!isNamed && splitsAtBlanks && mark !== "]")) return undefined;
  const stampCells = splitsAtBlanks ? (front.match(/ +/g)?.length ?? 0) : 0;
  const innerNames = isNamed ? names : names.map((name) => String(Number(name) + stampCells));
  const rowOf = (line: string): string => {
    const { stamp = DAMAGED, text } = splitTimestamp(line);
    const isRow = text.trim() !== "" && !isComment(text) && text.trim() !== preamble.at(-1)?.trim();
    return isRow ? `"${stamp}"${separator}${text}` : "";
  };
  const rows = lines
    .slice(preamble.length)
    .map((line) => splitCells(rowOf(line), separator))
    .filter((cells) => cells.length > minCells && cells.slice(1).some(isReading));
  return {
    source: rewritten(source, () => (line) => (line === undefined ? "" : `${rowOf(line)}\n`)),
    layout: { ...inner, names: [STAMP_COLUMN, ...innerNames], rows, minCells: minCells + 1 },
  };
}

/** A line's values by their labels. It has none if a label repeats, or if a number has none. */
function labelledValues(text: string): Map<string, string> {
  if (!/[:=]/.test(text) || isComment(text)) return new Map();
  const pairs = [...text.matchAll(LABELLED)];
  const values = new Map(pairs.map(([, label = "", value, unit = ""]) => [label.trim(), value + unit]));
  return values.size < pairs.length || /\b\d/.test(text.replace(LABELLED, " ")) ? new Map() : values;
}

/** Gathers the values from one `labels[0]` to the next into a row, which stands on the first of their lines. */
function rowGatherer(labels: string[], isStamped: boolean): (line?: string) => string {
  let row: Map<string, string> | undefined;
  let [rowStamp, lineCount] = [DAMAGED, 0];
  const finish = (): string => {
    const cells = labels.map((label) => row?.get(label) ?? DAMAGED);
    const text = (row ? [...(isStamped ? [rowStamp] : []), ...cells].join("\t") : "") + "\n".repeat(lineCount);
    lineCount = 0;
    return text;
  };
  return (line) => {
    if (line === undefined) return finish();
    const { stamp = DAMAGED, text } = splitTimestamp(line);
    const values = labelledValues(text);
    if (values.size === 0 && /[:=].*\d/.test(text) && !isComment(text))
      for (const label of labels) if (text.includes(label)) values.set(label, DAMAGED);
    const opens = labels.some((label, index) => values.has(label) && (index === 0 || row?.has(label)));
    const finished = opens ? finish() : "";
    if (opens) [row, rowStamp] = [new Map(), stamp];
    for (const [label, value] of values) row?.set(label, value);
    lineCount++;
    return finished;
  };
}

/** The labels that come again and again, beginning with the one that follows the break between two readings. */
function usualLabels(lines: ReadonlyArray<Map<string, string>>): string[] {
  const all = lines.flatMap((values) => [...values.keys()]);
  const uses = [...groupBy(all, (label) => label)].map(([label, { length }]) => ({ label, count: length }));
  const maxCount = Math.max(...uses.map(({ count }) => count));
  const labels = uses.filter(({ count }) => count >= Math.max(2, maxCount / 2)).map(({ label }) => label);
  const afterBreaks = (label: string): number =>
    range(lines.length).filter((line) => lines[line - 1]?.size === 0 && lines[line]?.has(label)).length;
  const opening = labels.findIndex((label) => afterBreaks(label) > maxCount / 2);
  return opening > 0 ? [...labels.slice(opening), ...labels.slice(0, opening)] : labels;
}

/** Values that each follow their name, on one line or on several. Each name becomes a column. */
function labelledTable(source: ByteSource, lines: string[]): LaidOutTable | undefined {
  const head = lines.map(splitTimestamp).filter(({ text }) => !isComment(text));
  const values = head.map(({ text }) => labelledValues(text));
  const labelled = head.filter((_, line) => values[line]?.size);
  const labels = usualLabels(values);
  // The title lines of a table may be labelled too, but its rows outnumber their repetitions.
  const readings = values.filter((line) => line.has(labels[0] ?? "")).length;
  const otherLines = head.filter(({ text }) => /\d/.test(text)).length - labelled.length;
  if (otherLines >= Math.min(labelled.length, 2 * readings)) return undefined;
  const isStamped = labelled.filter(({ stamp }) => stamp).length > labelled.length / 2;
  const names = isStamped ? [STAMP_COLUMN, ...labels] : labels;
  const gather = rowGatherer(labels, isStamped);
  const rows = [...lines, undefined]
    .map((line) => gather(line).trim().split("\t"))
    .filter((cells) => cells.length === names.length && !cells.includes(DAMAGED) && cells[0] !== "");
  return {
    source: rewritten(source, () => rowGatherer(labels, isStamped)),
    layout: {
      file: source.name,
      separator: "\t",
      decimal: "point",
      names,
      preamble: [],
      rows,
      minCells: names.length,
    },
  };
}

/** Undefined if `lines`, the first of the source, are neither labelled values nor stamped by a terminal. */
export function serialTable(source: ByteSource, lines: string[], options: TraceOptions): LaidOutTable | undefined {
  // Positions count the cells of a line as it stands.
  const byPosition = [...(options.columns?.keys() ?? [])].some((name) => /^\d+$/.test(name));
  return (byPosition ? undefined : labelledTable(source, lines)) ?? stampedTable(source, lines, options);
}
