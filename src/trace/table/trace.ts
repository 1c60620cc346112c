import type { ByteSource } from "../../core/byte-source.js";
import { WattomataError } from "../../core/errors.js";
import { cached } from "../cache.js";
import type { TraceOptions } from "../options.js";
import type { Trace, TraceChunk } from "../types.js";
import type { Warn } from "../warnings.js";
import { type Clock, counterChunks, evenChunks, heldChunks } from "./chunks.js";
import { type Column, describeColumns, numbersRows, SECONDS } from "./columns.js";
import { type Layout, readLayout } from "./layout.js";
import { chooseSignals, chooseTime } from "./roles.js";
import { NotDigital, RowMaker, type Rows, type Selection, wantedOf } from "./rows.js";
import { scanTable } from "./scan-table.js";
import { TimingSurvey } from "./timing.js";
import { statedPeriod, withMinMaxNames } from "./vendors.js";

const MOST_CHANNELS = 32;
/** Times from here on are dates, counted from 1970. */
const EARLIEST_DATE_S = 1e8;

/** The columns that bring new channels. A PPK2's export may hold each channel twice. */
function digitalColumns(file: string, columns: readonly Column[]): Column[] {
  const names = new Set<string>();
  const digital = columns.filter(({ channels }) => {
    const isNew = channels.length > 0 && !channels.some((name) => names.has(name));
    if (isNew) for (const name of channels) names.add(name);
    return isNew;
  });
  if (names.size <= MOST_CHANNELS) return digital;
  throw new WattomataError(`there are ${names.size} digital channels, and the limit is ${MOST_CHANNELS}`, {
    place: { file },
    nextStep: "Leave some out with --column NAME=ignore.",
  });
}

function select(layout: Layout, options: TraceOptions, warn: Warn): Selection {
  const { file } = layout;
  const columns = describeColumns(layout, options, warn);
  const timed = options.rate_Hz === undefined ? chooseTime(columns) : undefined;
  const period_s = options.rate_Hz === undefined ? statedPeriod(layout) : 1 / options.rate_Hz;
  return {
    ...chooseSignals(file, columns, timed !== undefined || period_s !== undefined, options, warn),
    file,
    time: timed ?? columns.find(numbersRows),
    timeUnit: timed?.unit ?? { ...SECONDS, scale: period_s ?? 1 },
    digital: digitalColumns(file, columns),
  };
}

/** Reads the whole table once, since only all its rows show whether the rate is fixed. */
async function surveyed(source: ByteSource, layout: Layout, selection: Selection, warn: Warn): Promise<Trace> {
  const blocks = cached(async function* (): AsyncGenerator<Rows> {
    const maker = new RowMaker(selection);
    for await (const scanned of scanTable(source, layout, wantedOf(selection), warn)) yield maker.make(scanned);
  });
  const survey = new TimingSurvey();
  for await (const { times } of blocks()) survey.add(times);
  const { file, value, timeUnit, digital } = selection;
  if (survey.rows < 2) {
    throw new WattomataError("a trace needs at least two samples", {
      place: { file },
      nextStep: "Record or export a longer stretch.",
    });
  }
  const perSecond = Number((1 / timeUnit.scale).toPrecision(15));
  const isDate = selection.time?.kind === "clock" || survey.first / perSecond > EARLIEST_DATE_S;
  const clock: Clock = { origin: isDate ? survey.first : 0, perSecond };
  const { base } = value.unit;
  const isCounter = base === "J" || base === "C";
  const grid = isCounter ? undefined : survey.grid();
  return {
    source: file,
    quantity: base === "A" || base === "C" ? "current" : "power",
    rate_Hz: grid && Number((perSecond / grid.period).toPrecision(14)),
    channels: digital.flatMap(({ channels }) => channels),
    simulated: layout.preamble.some((line) => /^#\s*simulated\b/.test(line)) || undefined,
    chunks(): AsyncIterable<TraceChunk> {
      if (isCounter) return counterChunks(blocks(), clock, file, value.name);
      return grid ? evenChunks(blocks(), grid, clock) : heldChunks(blocks(), clock);
    },
  };
}

/** Any table of samples whose header, whose maker or whose user gives the units. */
export async function openTable(source: ByteSource, options: TraceOptions, warn: Warn): Promise<Trace> {
  const layout = withMinMaxNames(await readLayout(source, options.decimal));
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
