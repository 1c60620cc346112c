// A column of energy or charge holds either a running total or each sample's own amount.
import { WattomataError } from "../../../core/errors.js";
import { wordsOf } from "../../../core/table/header-units.js";
import { formatQuantity } from "../../../core/units.js";
import { columnFlag, unitSymbol, type WithUnit } from "../signals/signal.js";
import type { TraceChunk } from "../types.js";
import type { Warn } from "../warnings.js";
import type { TraceColumn } from "./column.js";
import type { Rows } from "./rows.js";

const TOTAL = /^(?:total|cum\w*|acc\w*|sum|counter)$/;
const INCREMENT = /^(?:delta|incr\w*|sample|interval|step)$/;
const MIN_ROWS = 5;

/** A total rises, and falls only where it is reset. Samples fall about as often as they rise. */
async function fallsAsOftenAsItRises(blocks: AsyncIterable<Rows>): Promise<boolean> {
  let [rows, rises, falls, last] = [0, 0, 0, Number.NaN];
  for await (const { values } of blocks) {
    for (let row = 0; row < values.length; row++) {
      const value = values[row] as number;
      if (value > last) rises++;
      else if (value < last) falls++;
      if (!Number.isNaN(value)) last = value;
    }
    rows += values.length;
  }
  return rows >= MIN_ROWS && 2 * falls >= rises && (falls > 0 || last > 0);
}

/** By the user's word, by the column's name, or else by its values, with a warning. */
export async function holdsAmountsPerSample(
  column: WithUnit<TraceColumn>,
  blocks: () => AsyncIterable<Rows>,
  file: string,
  warn: Warn,
): Promise<boolean> {
  const words = wordsOf(column.name);
  if (column.isPerSample) return true;
  if (words.some((word) => TOTAL.test(word))) return false;
  if (words.some((word) => INCREMENT.test(word))) return true;
  if (!(await fallsAsOftenAsItRises(blocks()))) return false;
  warn({
    code: "assumed-unit",
    message: `"${column.name}" does not grow like a running total, so each row is read as its own sample's amount`,
    place: { file },
    nextStep: `Pass ${columnFlag(column, `${unitSymbol(column.unit)}/sample`)} to confirm that.`,
  });
  return true;
}

export function totalFalls(file: string, column: WithUnit<TraceColumn>, time_s: number): never {
  const perSample = columnFlag(column, `${unitSymbol(column.unit)}/sample`);
  throw new WattomataError(
    `"${column.name}" falls at ${formatQuantity(time_s, "s", 7)}, so it is not a running total`,
    {
      place: { file },
      nextStep: `If the counter was reset, split the file there. If each row holds its own sample's amount, pass ${perSample}.`,
    },
  );
}

/** Even samples' amounts, as watts or amperes. */
export async function* dividedByPeriod(chunks: AsyncIterable<TraceChunk>): AsyncGenerator<TraceChunk> {
  for await (const chunk of chunks) yield { ...chunk, values: chunk.values.map((amount) => amount / chunk.period_s) };
}

/** Uneven samples' amounts, summed up. Each belongs to the time since the row before; the first row's begins at `start`. */
export async function* asRunningTotal(blocks: AsyncIterable<Rows>, start: number): AsyncGenerator<Rows> {
  let total: number | undefined;
  for await (const rows of blocks) {
    if (total === undefined) yield { times: Float64Array.of(start), values: Float64Array.of(0), digital: rows.digital };
    let sum = total ?? 0;
    const values = rows.values.map((amount) => {
      sum += amount || 0;
      return Number.isNaN(amount) ? amount : sum;
    });
    total = sum;
    yield { ...rows, values };
  }
}
