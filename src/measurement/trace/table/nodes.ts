// A testbed such as FlockLab writes the rows of all its nodes into one table.
import { at } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import { didYouMean } from "../../../core/suggest.js";
import { columnFlag } from "../signals/signal.js";
import type { TraceColumn } from "./column.js";
import type { ScannedRows } from "./scanner.js";

export interface NodeChoice {
  column: TraceColumn;
  /** Without it, the table must have only one. */
  wanted?: string;
}

/** The likeliest first. A bare `device` or `board` may also be a pin. */
const NODE_NAMES = [
  /^(?:node|mote)[ _-]?(?:id|name|no\.?|nr\.?)?$/i,
  /^(?:observer|obs)[ _-]?(?:id)?$|^(?:device|board|dut)[ _-]?(?:id|name)$/i,
];
const MAX_NODES_LISTED = 30;

export const namesNode = (name: string): boolean => NODE_NAMES.some((pattern) => pattern.test(name));

export function nodeColumn(columns: readonly TraceColumn[]): TraceColumn | undefined {
  const labels = columns.filter(({ kind }) => kind === "label");
  return NODE_NAMES.map((pattern) => labels.find(({ name }) => pattern.test(name))).find(Boolean);
}

function keepingRows(scanned: ScannedRows, rows: readonly number[]): ScannedRows {
  const kept = (cells: Float64Array): Float64Array => {
    const part = new Float64Array(rows.length);
    for (let row = 0; row < rows.length; row++) part[row] = cells[rows[row] as number] as number;
    return part;
  };
  return { count: rows.length, lines: kept(scanned.lines), cellsOf: (column) => kept(scanned.cellsOf(column)) };
}

function severalNodes(file: string, column: TraceColumn, labels: readonly string[]): WattomataError {
  const listed = labels.slice(0, MAX_NODES_LISTED).join(", ") + (labels.length > MAX_NODES_LISTED ? ", …" : "");
  const first = at(labels, 0).replace(/[^\w.:-]/g, "?");
  return new WattomataError(`the table holds the rows of several nodes: "${column.name}" is ${listed}`, {
    place: { file },
    nextStep: `Choose one, as in --node ${first}. If the rows are one trace, pass ${columnFlag(column, "ignore")}.`,
  });
}

/** Another node's rows may begin anywhere, so only the end of the table shows that there is just one. */
export async function* rowsOfNode(
  blocks: AsyncIterable<ScannedRows>,
  { column, wanted }: NodeChoice,
  file: string,
): AsyncGenerator<ScannedRows> {
  const labels = column.labels ?? [];
  const isWanted = (label: string): boolean =>
    label.toLowerCase() === wanted?.toLowerCase() || Number(label) === Number(wanted);
  for await (const scanned of blocks) {
    if (wanted === undefined) {
      if (labels.length <= 1) yield scanned;
      continue;
    }
    const [cells, chosen, rows] = [scanned.cellsOf(column), labels.map(isWanted), [] as number[]];
    for (let row = 0; row < cells.length; row++) if (chosen[cells[row] as number]) rows.push(row);
    if (rows.length > 0) yield keepingRows(scanned, rows);
  }
  if (wanted === undefined && labels.length > 1) throw severalNodes(file, column, labels);
  if (wanted === undefined || labels.some(isWanted)) return;
  const nextStep = /^\d+$/.test(wanted) ? didYouMean("", labels) : didYouMean(wanted, labels);
  throw new WattomataError(`no row has the ${column.name} "${wanted}"`, { place: { file }, nextStep });
}
