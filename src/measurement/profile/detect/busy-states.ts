// Tells a state far above the baseline from a long event.
import { range } from "../../../core/arrays.js";
import { extent } from "../../../core/statistics.js";
import { type BinRange, lengthOf, runsOf, sumOver } from "./bins.js";
import { markBusy } from "./busy.js";
import { usualLength } from "./noise.js";

const BLOCKS = 512;
const MIN_BINS = 16;
/** A state takes this share of the time at least. */
const MIN_SHARE = 0.1;
/** One that the device leaves again spans this many of the usual times between events. */
const MIN_INTERVALS = 3;

/** The runs of blocks that are busy nearly throughout, with their ends moved to the nearest bins at rest. */
function busyRuns(busy: Uint8Array): BinRange[] {
  const size = Math.ceil(busy.length / BLOCKS);
  const flags = Uint8Array.from(range(Math.ceil(busy.length / size)), (block) => {
    const own = { from: block * size, to: Math.min(busy.length, (block + 1) * size) };
    return Number(sumOver(busy, own) > 0.98 * lengthOf(own));
  });
  return runsOf(flags, 1).map(({ from, to }) => ({
    from: from === 0 ? 0 : busy.lastIndexOf(0, from * size - 1) + 1,
    to: to === flags.length ? busy.length : busy.indexOf(0, to * size),
  }));
}

/** Whether events go on within a run as they do around it. */
function holdsEvents(values: Float32Array, busy: Uint8Array, run: BinRange, step: number): boolean {
  const usual = usualLength(runsOf(busy, 0).map(lengthOf));
  if (lengthOf(run) < MIN_INTERVALS * usual) return false;
  const inner = new Uint8Array(lengthOf(run));
  markBusy(values.subarray(run.from, run.to), inner, step);
  return runsOf(inner, 1).length >= MIN_INTERVALS && sumOver(inner, { from: 0, to: inner.length }) < inner.length / 3;
}

/**
 * The long busy times in `span` that are states. One at an end of the recording is, unless an event lasts half as long.
 * One in the middle is if it stands alone, and the device's events go on in it.
 */
export function busyStates(values: Float32Array, busy: Uint8Array, span: BinRange, step: number): BinRange[] {
  const [ownValues, ownBusy] = [values.subarray(span.from, span.to), busy.subarray(span.from, span.to)];
  const size = lengthOf(span);
  const runs = busyRuns(ownBusy).filter((run) => lengthOf(run) < size);
  const isInner = ({ from, to }: BinRange): boolean => from > 0 && to < size;
  const isState = (run: BinRange): boolean => {
    const [, longestOther] = extent([0, ...runs.filter((other) => other !== run && isInner(other)).map(lengthOf)]);
    if (lengthOf(run) <= Math.max(MIN_SHARE * size, 2 * longestOther, MIN_BINS)) return false;
    return !isInner(run) || holdsEvents(ownValues, ownBusy, run, step);
  };
  return runs.filter(isState).map(({ from, to }) => ({ from: span.from + from, to: span.from + to }));
}
