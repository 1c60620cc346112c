import type { ByteSource } from "../../core/byte-source.js";
import { WattomataError } from "../../core/errors.js";
import { cached } from "../cache.js";
import type { TraceOptions } from "../options.js";
import type { Trace, TraceChunk } from "../types.js";
import type { Warn } from "../warnings.js";
import { counterChunks, evenChunks, heldChunks } from "./chunks.js";
import { describeColumns } from "./columns.js";
import { hasSplitNumbers, withDecimalPoints } from "./decimal-commas.js";
import { warningOfHolds } from "./holds.js";
import { type Layout, readLayout } from "./layout.js";
import { digitalColumns, NotDigital } from "./levels.js";
import { chooseSignals, unitsMissing } from "./roles.js";
import { type Rows, rowMaker, type Selection, wantedOf } from "./rows.js";
import { scanTable } from "./scan-table.js";
import { chooseTiming, clockOf } from "./times.js";
import { TimingSurvey } from "./timing.js";
import { isPowerTool, withMinMaxNames } from "./vendors.js";

function select(layout: Layout, options: TraceOptions, warn: Warn): Selection {
  const { file } = layout;
  const columns = describeColumns(layout, options, warn);
  const timing = chooseTiming(layout, columns, options.rate_Hz);
  const signals = chooseSignals(file, columns, options, warn);
  if (!timing || !signals) throw unitsMissing(file, columns, !timing, !signals);
  return { file, ...timing, ...signals, digital: digitalColumns(file, columns) };
}

/** Reads the whole table once, since only all its rows show whether the rate is fixed. */
async function surveyed(source: ByteSource, layout: Layout, selection: Selection, warn: Warn): Promise<Trace> {
  const blocks = cached(async function* (): AsyncGenerator<Rows> {
    const rowsOf = rowMaker(selection);
    for await (const scanned of scanTable(source, layout, wantedOf(selection), warn)) yield rowsOf(scanned);
  });
  const survey = await TimingSurvey.of(blocks());
  const { file, value, digital } = selection;
  if (survey.rows < 2) {
    throw new WattomataError("a trace needs at least two samples", {
      place: { file },
      nextStep: "Record or export a longer stretch.",
    });
  }
  const clock = clockOf(selection, survey.first);
  const { base } = value.unit;
  const isCounter = base === "J" || base === "C";
  const grid = isCounter ? undefined : survey.grid();
  return {
    source: file,
    quantity: base === "A" || base === "C" ? "current" : "power",
    rate_Hz: grid && Number((clock.perSecond / grid.period).toPrecision(14)),
    channels: digital.flatMap(({ channels }) => channels),
    simulated: layout.preamble.some((line) => /^#\s*simulated\b/.test(line)) || undefined,
    chunks(): AsyncIterable<TraceChunk> {
      if (isCounter) return counterChunks(blocks(), clock, file, value.name);
      return grid ? evenChunks(blocks(), grid, clock) : warningOfHolds(heldChunks(blocks(), clock), file, warn);
    },
  };
}

/** Any table of samples whose header, whose maker or whose user gives the units. */
export async function openTable(source: ByteSource, options: TraceOptions, warn: Warn): Promise<Trace> {
  const layout = withMinMaxNames(await readLayout(source, options.decimal));
  if ((options.decimal === "comma" || isPowerTool(layout)) && hasSplitNumbers(layout))
    return openTable(withDecimalPoints(source), { ...options, decimal: "point" }, warn);
  const selection = select(layout, options, warn);
  for (;;) {
    try {
      return await surveyed(source, layout, selection, warn);
    } catch (error) {
      if (!(error instanceof NotDigital) || error.column.chosen) throw error;
      const nextStep = `If it is one, correct that line. If not, pass --column "${error.column.name}=ignore".`;
      warn({ code: "not-digital", message: error.reason, place: error.place, nextStep });
      selection.digital = selection.digital.filter((column) => column !== error.column);
    }
  }
}
