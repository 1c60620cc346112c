import { formatCsvRow } from "../../../core/csv.js";
import { chunkEnd, hasGapBetween, sampleStart } from "../chunk.js";
import type { TraceChunk, TraceHeader } from "../types.js";
import type { Window } from "../window.js";

const ROWS_A_PIECE = 4096;
const WINDOW_COLUMNS = [
  "start_s",
  "end_s",
  "mean_current_A",
  "min_current_A",
  "max_current_A",
  "charge_C",
  "mean_power_W",
  "min_power_W",
  "max_power_W",
  "energy_J",
  "gap_s",
] as const;

/** Arithmetic leaves noise in the last digits, which would only make the file larger. */
const roundTime = (time_s: number): number => Math.round(time_s * 1e10) / 1e10;
const roundValue = (value: number): number => Number(value.toPrecision(9));

function rowsOf(header: TraceHeader, chunk: TraceChunk, from: number, hasVoltage: boolean): string {
  const { values, volts, digital } = chunk;
  let text = "";
  for (let index = from; index < Math.min(values.length, from + ROWS_A_PIECE); index++) {
    text += `${roundTime(sampleStart(chunk, index))},${roundValue(values[index] as number)}`;
    if (hasVoltage) text += `,${volts ? roundValue(volts[index] as number) : (header.voltage_V ?? "")}`;
    for (let bit = 0; bit < header.channels.length; bit++) text += ((digital?.[index] ?? 0) >>> bit) & 1 ? ",1" : ",0";
    text += "\n";
  }
  return text;
}

/** A plain table. A row of NaN stands where a gap begins, and where a trace of uneven samples ends. */
export async function* formatTraceCsv(header: TraceHeader, chunks: AsyncIterable<TraceChunk>): AsyncGenerator<string> {
  let previous: TraceChunk | undefined;
  let hasVoltage = false;
  const endRow = (chunk: TraceChunk): string =>
    `${roundTime(chunkEnd(chunk))},NaN${",".repeat(Number(hasVoltage) + header.channels.length)}\n`;
  for await (const chunk of chunks) {
    if (!previous) {
      hasVoltage = chunk.volts !== undefined || header.voltage_V !== undefined;
      const names = [
        "time_s",
        header.quantity === "current" ? "current_A" : "power_W",
        ...(hasVoltage ? ["voltage_V"] : []),
      ];
      yield `${header.simulated ? "# simulated\n" : ""}${formatCsvRow([...names, ...header.channels])}`;
    } else if (hasGapBetween(previous, chunk)) yield endRow(previous);
    for (let from = 0; from < chunk.values.length; from += ROWS_A_PIECE) yield rowsOf(header, chunk, from, hasVoltage);
    previous = chunk;
  }
  if (previous?.edges_s) yield endRow(previous);
}

/** One row a window. The columns that need an unknown voltage are left out. */
export async function* formatWindowsCsv(windows: AsyncIterable<Window>): AsyncGenerator<string> {
  let columns: Array<(typeof WINDOW_COLUMNS)[number]> | undefined;
  let rows: string[] = [];
  for await (const window of windows) {
    if (!columns) {
      columns = WINDOW_COLUMNS.filter((name) => window[name] !== undefined);
      rows.push(formatCsvRow(columns));
    }
    rows.push(
      formatCsvRow(columns.map((name) => (name.endsWith("_s") ? roundTime : roundValue)(window[name] ?? Number.NaN))),
    );
    if (rows.length < ROWS_A_PIECE) continue;
    yield rows.join("");
    rows = [];
  }
  yield rows.join("");
}
