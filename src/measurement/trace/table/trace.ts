import { at } from "../../../core/arrays.js";
import type { ByteSource } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import { mean } from "../../../core/statistics.js";
import { type Layout, layoutOf } from "../../../core/table/layout.js";
import { codePageWarning } from "../../../core/text.js";
import { cached } from "../cache.js";
import { headLines } from "../lines.js";
import type { TraceOptions } from "../options.js";
import { chooseSignals } from "../signals/choose.js";
import { channelNames, quantityOf, type SampleBlock } from "../signals/samples.js";
import type { Trace } from "../types.js";
import type { Warn } from "../warnings.js";
import { counterChunks, evenChunks, heldChunks } from "./chunks.js";
import { describeColumns, numbersRows, type TraceColumn } from "./columns.js";
import { hasSplitNumbers, withDecimalPoints } from "./decimal-commas.js";
import { warningOfHolds } from "./holds.js";
import { digitalColumns, NotDigital } from "./levels.js";
import { firstNumbers } from "./readers.js";
import { unitsMissing } from "./roles.js";
import { type ColumnSelection, type Rows, readRows } from "./rows.js";
import { serialTable, type TableText } from "./serial-log.js";
import { chooseTiming, clockOf, isDated } from "./times.js";
import { type Grid, TimingSurvey } from "./timing.js";
import { isPowerTool, withMinMaxNames } from "./vendors.js";

function select(layout: Layout, options: TraceOptions, warn: Warn): ColumnSelection {
  const { file } = layout;
  const garbled = codePageWarning(layout.names.join(), file);
  if (garbled) warn({ ...garbled, place: { file } });
  const columns = describeColumns(layout, options, warn);
  const timing = chooseTiming(layout, columns, warn, options.rate_Hz);
  const numeric = columns.filter((column) => column.kind !== "text" && !numbersRows(column));
  const typicalValue = (column: TraceColumn): number => mean(firstNumbers(layout, column));
  const signals = chooseSignals({ file, signals: numeric, typicalValue }, options, warn);
  if (!timing || !signals) throw unitsMissing(file, columns, !timing, !signals);
  const others = columns.filter((column) => !signals.value.inputs.includes(column));
  return { file, ...timing, ...signals, digital: digitalColumns(others) };
}

type Timed = Pick<Trace, "rate_Hz" | "chunks">;

/** Only all rows show that the rate is fixed. Their times are not kept, since the grid stands for them. */
async function atFixedRate(read: () => AsyncIterable<Rows>, selection: ColumnSelection): Promise<Timed | undefined> {
  const survey = new TimingSurvey();
  let grid: Grid | undefined;
  const blocks = cached(async function* (): AsyncGenerator<SampleBlock> {
    for await (const { times, ...samples } of read()) {
      if (!grid) survey.add(times);
      yield samples;
    }
  });
  for await (const _ of blocks()) if (!survey.mayBeEven) return undefined;
  grid = survey.grid(isDated(selection, survey.first));
  if (!grid) return undefined;
  const clock = clockOf(selection, survey.first);
  return {
    rate_Hz: Number((clock.perSecond / grid.period).toPrecision(14)),
    chunks: () => evenChunks(blocks(), grid, clock),
  };
}

const isCounter = ({ base }: ColumnSelection): boolean => base === "J" || base === "C";

/** It reads all rows once, so that a faulty table fails when it is opened. */
async function atOwnTimes(read: () => AsyncIterable<Rows>, selection: ColumnSelection, warn: Warn): Promise<Timed> {
  const { file, value } = selection;
  const blocks = cached(async function* (): AsyncGenerator<Rows> {
    for await (const rows of read()) yield { ...rows, times: rows.times.slice() };
  });
  const firstTimes: number[] = [];
  for await (const { times } of blocks()) firstTimes.push(...times.subarray(0, 2 - firstTimes.length));
  if (firstTimes.length < 2) {
    throw new WattomataError("a trace needs at least two samples", {
      place: { file },
      nextStep: "Record or export a longer stretch.",
    });
  }
  const clock = clockOf(selection, at(firstTimes, 0));
  if (isCounter(selection)) return { chunks: () => counterChunks(blocks(), clock, file, value.name) };
  return { chunks: () => warningOfHolds(heldChunks(blocks(), clock), file, warn) };
}

async function traceOf(source: ByteSource, layout: Layout, selection: ColumnSelection, warn: Warn): Promise<Trace> {
  const { file, digital } = selection;
  const read = (): AsyncIterable<Rows> => readRows(source, layout, selection, warn);
  const even = isCounter(selection) ? undefined : await atFixedRate(read, selection);
  return {
    source: file,
    quantity: quantityOf(selection),
    channels: channelNames(file, digital, selection.conditions),
    simulated: layout.preamble.some((line) => /^#\s*simulated\b/.test(line)) || undefined,
    ...(even ?? (await atOwnTimes(read, selection, warn))),
  };
}

async function openLaidOut({ source, layout }: TableText, options: TraceOptions, warn: Warn): Promise<Trace> {
  if ((options.decimal === "comma" || isPowerTool(layout)) && hasSplitNumbers(layout))
    return openTable(withDecimalPoints(source), { ...options, decimal: "point" }, warn);
  const selection = select(layout, options, warn);
  for (;;) {
    try {
      return await traceOf(source, layout, selection, warn);
    } catch (error) {
      if (!(error instanceof NotDigital) || error.column.chosen) throw error;
      const nextStep = `If it is one, correct that line. If not, pass --column "${error.column.name}=ignore".`;
      warn({ code: "not-digital", message: error.reason, place: error.place, nextStep });
      selection.digital = selection.digital.filter((column) => column !== error.column);
    }
  }
}

/** Any table of samples whose header, whose maker or whose user gives the units. */
export async function openTable(source: ByteSource, options: TraceOptions, warn: Warn): Promise<Trace> {
  const head = await headLines(source);
  const openPlain = async (): Promise<Trace> =>
    openLaidOut({ source, layout: withMinMaxNames(layoutOf(source.name, head, options.decimal)) }, options, warn);
  const serial = serialTable(source, head, options);
  if (!serial) return openPlain();
  // A table may only look like a terminal's log, and have its units in a header.
  return openLaidOut(serial, options, warn).catch((error: unknown) => openPlain().catch(() => Promise.reject(error)));
}
