import { at } from "../../../core/arrays.js";
import type { ByteSource } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import { type Layout, layoutOf } from "../../../core/table/layout.js";
import { cached } from "../cache.js";
import { headLines } from "../lines.js";
import type { TraceOptions } from "../options.js";
import { channelNames, quantityOf, type SampleBlock } from "../signals/samples.js";
import type { WithUnit } from "../signals/signal.js";
import type { Trace } from "../types.js";
import { warningOfWraps } from "../unsigned-wrap.js";
import type { Warn } from "../warnings.js";
import { asRunningTotal, dividedByPeriod, holdsAmountsPerSample, totalFalls } from "./amounts.js";
import { counterChunks, evenChunks, heldChunks } from "./chunks.js";
import type { TraceColumn } from "./column.js";
import { hasSplitNumbers, withDecimalPoints } from "./decimal-commas.js";
import { checkingHoldTimes } from "./holds.js";
import { instrumentLayout } from "./instruments.js";
import { NotDigitalError } from "./levels.js";
import { type Rows, readRows } from "./rows.js";
import { type ColumnSelection, selectColumns } from "./select.js";
import { type LaidOutTable, serialTable } from "./serial-log.js";
import { clockOf, isDated } from "./times.js";
import { FixedRateDetector, type Grid } from "./timing.js";
import { isPowerTool, withMinMaxNames } from "./vendors.js";

type Timed = Pick<Trace, "rate_Hz" | "chunks">;

/** Only all rows show that the rate is fixed. Their times are not kept, since the grid stands for them. */
async function atFixedRate(read: () => AsyncIterable<Rows>, selection: ColumnSelection): Promise<Timed | undefined> {
  const detector = new FixedRateDetector();
  let grid: Grid | undefined;
  const blocks = cached(async function* (): AsyncGenerator<SampleBlock> {
    for await (const { times, ...samples } of read()) {
      if (!grid) detector.add(times);
      yield samples;
    }
  });
  for await (const _ of blocks()) if (!detector.mayBeEven) return undefined;
  grid = detector.grid(isDated(selection, detector.first));
  if (!grid) return undefined;
  const clock = clockOf(selection, detector.first);
  return {
    rate_Hz: Number((clock.perSecond / grid.period).toPrecision(14)),
    chunks: () => evenChunks(blocks(), grid, clock),
  };
}

/** It reads all rows once, so that a faulty table fails when it is opened. */
async function keptRows(read: () => AsyncIterable<Rows>, selection: ColumnSelection) {
  const blocks = cached(async function* (): AsyncGenerator<Rows> {
    for await (const rows of read()) yield { ...rows, times: rows.times.slice() };
  });
  const firstTimes: number[] = [];
  for await (const { times } of blocks()) firstTimes.push(...times.subarray(0, 2 - firstTimes.length));
  const [first, second] = firstTimes;
  if (first !== undefined && second !== undefined) return { blocks, first, second };
  throw new WattomataError("a trace needs at least two samples", {
    place: { file: selection.file },
    nextStep: "Record or export a longer stretch.",
  });
}

async function atOwnTimes(read: () => AsyncIterable<Rows>, selection: ColumnSelection, warn: Warn): Promise<Timed> {
  const { blocks, first } = await keptRows(read, selection);
  return { chunks: () => checkingHoldTimes(heldChunks(blocks(), clockOf(selection, first)), selection.file, warn) };
}

/** From a column of energy or charge. */
async function ofAmounts(read: () => AsyncIterable<Rows>, selection: ColumnSelection, warn: Warn): Promise<Timed> {
  const { file } = selection;
  const column = at(selection.value.inputs, 0) as WithUnit<TraceColumn>;
  const { blocks, first, second } = await keptRows(read, selection);
  if (!(await holdsAmountsPerSample(column, blocks, file, warn))) {
    const onFall = (time_s: number): never => totalFalls(file, column, time_s);
    return { chunks: () => counterChunks(blocks(), clockOf(selection, first), onFall) };
  }
  const even = await atFixedRate(blocks, selection);
  if (even) return { ...even, chunks: () => dividedByPeriod(even.chunks()) };
  const start = first - (second - first);
  return { chunks: () => counterChunks(asRunningTotal(blocks(), start), clockOf(selection, start)) };
}

async function traceOf(source: ByteSource, layout: Layout, selection: ColumnSelection, warn: Warn): Promise<Trace> {
  const { file, digital, base } = selection;
  const read = (): AsyncIterable<Rows> => readRows(source, layout, selection, warn);
  const channels = channelNames(file, digital, selection.conditions);
  const timed =
    base === "J" || base === "C"
      ? await ofAmounts(read, selection, warn)
      : ((await atFixedRate(read, selection)) ?? (await atOwnTimes(read, selection, warn)));
  const simulated = layout.preamble.some((line) => /^#\s*simulated\b/.test(line)) || undefined;
  const chunks =
    base === "A" ? warningOfWraps(timed.chunks, (warning) => warn({ ...warning, place: { file } })) : timed.chunks;
  return { source: file, quantity: quantityOf(selection), channels, simulated, ...timed, chunks };
}

async function openLaidOut({ source, layout }: LaidOutTable, options: TraceOptions, warn: Warn): Promise<Trace> {
  if ((options.decimal === "comma" || isPowerTool(layout)) && hasSplitNumbers(layout))
    return openTable(withDecimalPoints(source), { ...options, decimal: "point" }, warn);
  const selection = selectColumns(layout, options, warn);
  for (;;) {
    try {
      return await traceOf(source, layout, selection, warn);
    } catch (error) {
      if (!(error instanceof NotDigitalError) || error.column.chosen) throw error;
      const nextStep = `If it is one, correct that line. If not, pass --column "${error.column.name}=ignore".`;
      const isAnalog = selection.conditions.some(({ inputs }) =>
        inputs.some(({ position }) => position === error.column.position),
      );
      if (!isAnalog) warn({ code: "not-digital", message: error.reason, place: error.place, nextStep });
      selection.digital = selection.digital.filter((column) => column !== error.column);
    }
  }
}

/** Any table of samples whose header, whose maker or whose user gives the units. */
export async function openTable(source: ByteSource, options: TraceOptions, warn: Warn): Promise<Trace> {
  const head = await headLines(source);
  const layout = instrumentLayout(source.name, head, options.decimal);
  if (layout) return openLaidOut({ source, layout }, options, warn);
  const openPlain = async (): Promise<Trace> =>
    openLaidOut({ source, layout: withMinMaxNames(layoutOf(source.name, head, options.decimal)) }, options, warn);
  const serial = serialTable(source, head, options);
  if (!serial) return openPlain();
  // A table may only look like a terminal's log, and have its units in a header.
  return openLaidOut(serial, options, warn).catch((error: unknown) => openPlain().catch(() => Promise.reject(error)));
}
