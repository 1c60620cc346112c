import { at, unique } from "../../core/arrays.js";
import { formatCsvRow } from "../../core/csv.js";
import { atPlace, WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { didYouMean } from "../../core/suggest.js";
import { spelledUnit } from "../../core/table/header-units.js";
import { columnIndex, parseTable, readTableText, type Table } from "../../core/table.js";
import { toBase, type Unit } from "../../core/units.js";
import { parseNumber } from "../../core/values.js";
import { formatCall, parseCall } from "../automaton/call-text.js";
import type { BoardEvent, BoardTime, HarnessEvent } from "./events.js";

const HARNESS_KINDS: ReadonlyArray<HarnessEvent["kind"]> = ["pulse", "busy", "reset"];
const OUTPUT_PREFIX = "out:";
const MAX_BYTES = 200e6;
const LAYOUT = "An events file has the columns start_s, end_s and call.";

interface TimeColumn {
  index: number;
  name: string;
  unit: Unit;
}

/** Finds `start_s`, and also `Start (ms)`, `start_us`, or `start` above a unit. */
function timeColumn({ file, header, units }: Table, stem: string): TimeColumn {
  for (const [index, name] of header.entries()) {
    if (!new RegExp(`^${stem}(?:[ _]*[([ _][^ _)\\]]+[)\\]]?)?$`, "i").test(name)) continue;
    const inName = spelledUnit(name.slice(stem.length).replace(/[ _()[\]]/g, ""));
    const below = spelledUnit(units?.[index] ?? "");
    if (inName && below && inName.scale !== below.scale) {
      const nextStep = "Keep the true one of the two.";
      throw new WattomataError(`the column ${name} has the unit ${units?.[index]} below it`, {
        place: { file },
        nextStep,
      });
    }
    const unit = inName ?? below;
    if (unit?.base === "s") return { index, name, unit };
  }
  throw new WattomataError(`there is no column ${stem}_s`, { place: { file }, nextStep: LAYOUT });
}

function numberIn(cell: string, column: string): number {
  const value = parseNumber(cell);
  if (value !== undefined) return value;
  throw new WattomataError(`"${cell}" in the column ${column} is not a number`, {
    nextStep: "Write a plain number, or leave the cell empty if the value was lost.",
  });
}

function timeOf(cells: readonly string[], columns: readonly TimeColumn[]): BoardTime | undefined {
  const [start_s, end_s] = columns.map(({ index, name, unit }) =>
    cells[index] === "" ? undefined : toBase(numberIn(at(cells, index), name), unit),
  );
  if (start_s === undefined || end_s === undefined) return undefined;
  if (end_s < start_s) {
    throw new WattomataError("this row ends before it starts", {
      nextStep: "If the board's timer wrapped around, add its period to the later times, or leave both cells empty.",
    });
  }
  return { start_s, end_s };
}

function outputsOf(header: readonly string[], cells: readonly string[]): Map<string, number> {
  const outputs = new Map<string, number>();
  for (const [column, name] of header.entries()) {
    if (name.startsWith(OUTPUT_PREFIX) && cells[column])
      outputs.set(name.slice(OUTPUT_PREFIX.length), numberIn(at(cells, column), name));
  }
  return outputs;
}

function eventOf(
  text: string,
  time: BoardTime | undefined,
  returned: string,
  outputs: Map<string, number>,
): BoardEvent {
  if (!text.startsWith("@")) {
    return {
      kind: "call",
      ...parseCall(text),
      ...(time && { time }),
      ...(returned !== "" && { returned: numberIn(returned, "returned") }),
      ...(outputs.size > 0 && { outputs }),
    };
  }
  const kind = HARNESS_KINDS.find((known) => known === text.slice(1).toLowerCase());
  if (kind) return { kind, ...(time && { time }) };
  const known = HARNESS_KINDS.map((name) => `@${name}`);
  throw new WattomataError(`"${text}" is not an event of the harness`, { nextStep: didYouMean(text, known) });
}

export function parseEvents(text: string, file: string): BoardEvent[] {
  const table = parseTable(text, file);
  const times = [timeColumn(table, "start"), timeColumn(table, "end")];
  const [call, returned] = [columnIndex(table, "call"), columnIndex(table, "returned")];
  if (call < 0) throw new WattomataError("there is no column call", { place: { file }, nextStep: LAYOUT });
  return table.rows.map(({ line, cells }) =>
    atPlace({ file, line }, () =>
      eventOf(at(cells, call), timeOf(cells, times), cells[returned] ?? "", outputsOf(table.header, cells)),
    ),
  );
}

/** The board's log, one event a row. Of a workbook, the first sheet with a table is read. */
export async function readEvents(file: string, observer: Observer = silent): Promise<BoardEvent[]> {
  // `--sheet` chooses the trace's sheet, and not this one.
  const nextStep = "If the events are on another, move it to the front, or save it as CSV.";
  const warn: Observer["warn"] = (warning) =>
    observer.warn(warning.code === "several-sheets" ? { ...warning, nextStep } : warning);
  return parseEvents(await readTableText(file, { maxBytes: MAX_BYTES }, { warn }), file);
}

/** Times are written to the nanosecond, and left empty where they were lost. */
export function formatEvents(events: readonly BoardEvent[]): string {
  const calls = events.filter((event) => event.kind === "call");
  const withReturned = calls.some(({ returned }) => returned !== undefined);
  const outputs = unique(calls.flatMap((call) => [...(call.outputs?.keys() ?? [])]));
  const results = [...(withReturned ? ["returned"] : []), ...outputs.map((name) => OUTPUT_PREFIX + name)];
  const rows = events.map((event) => {
    const times = `${event.time?.start_s.toFixed(9) ?? ""},${event.time?.end_s.toFixed(9) ?? ""},`;
    if (event.kind !== "call") return `${times}@${event.kind}${",".repeat(results.length)}\n`;
    const values = outputs.map((name) => event.outputs?.get(name));
    return times + formatCsvRow([formatCall(event), ...(withReturned ? [event.returned] : []), ...values]);
  });
  return formatCsvRow(["start_s", "end_s", "call", ...results]) + rows.join("");
}
