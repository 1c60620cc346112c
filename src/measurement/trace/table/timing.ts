import { at } from "../../../core/arrays.js";
import { median } from "../../../core/statistics.js";
import { PrintedResolution } from "./resolution.js";

/** The grid on which the rows of a fixed-rate table lie, in the unit of its times. */
export interface Grid {
  period: number;
  /** The rows that have no gap between them. */
  runs: RowRun[];
}

export interface RowRun {
  firstRow: number;
  start: number;
}

/** Times are often summed up, or kept as 32-bit floats, before they are printed. */
const FLOAT32_STEP = 2 ** -23;
const FLOAT64_SLACK = 2 ** -50;
const STEPS_A_BATCH = 4096;
const TOLERATED_GAPS = 3;
/** More jumps than this are a host's uneven timestamps. Finely printed equal steps are better proof, and allow more. */
const MAX_JUMP_SHARE = { coarse: 0.05, fine: 0.25 };
/** Rounded times are taken for even ones only if they fix the period to within this share. */
const MAX_PERIOD_UNCERTAINTY = 0.02;
const MAX_RUNS = 1e6;

/** One hypothesis of where the gaps are: between them, all times must lie on straight lines of one slope. */
class GridFit {
  readonly runs: RowRun[];
  /** The slopes that all times so far allow. */
  low = 0;
  high = Number.POSITIVE_INFINITY;
  /** The time between jumps. */
  spanned = 0;
  private last: number;

  constructor(private readonly origin: number) {
    this.runs = [{ firstRow: 0, start: origin }];
    this.last = origin;
  }

  get isFeasible(): boolean {
    return this.low <= this.high && this.runs.length < MAX_RUNS;
  }

  /** A step above `jump` begins a new run. A time may be off by `error`, and by `drift` times its age. */
  add(times: Float64Array, firstRow: number, jump: number, error: number, drift: number): void {
    const slack = error + Math.min(jump / 6, drift * ((times.at(-1) as number) - this.origin));
    for (let from = 0; from < times.length && this.low <= this.high; ) {
      const time = times[from] as number;
      if (time - this.last > jump) {
        this.runs.push({ firstRow: firstRow + from, start: time });
        this.last = time;
      }
      const run = this.runs.at(-1) as RowRun;
      const to = this.narrow(times, from, firstRow - run.firstRow, run.start, jump, slack);
      this.spanned += (times[to - 1] as number) - this.last;
      [this.last, from] = [times[to - 1] as number, to];
    }
  }

  /** Narrows the slopes by the times up to the next jump, and says where that is. Time 0 is step `offset` of its run. */
  private narrow(
    times: Float64Array,
    from: number,
    offset: number,
    start: number,
    jump: number,
    slack: number,
  ): number {
    let index = from;
    do {
      const steps = offset + index;
      const age = (times[index] as number) - start;
      if (age - slack > this.low * steps) this.low = (age - slack) / steps;
      if (age + slack < this.high * steps) this.high = (age + slack) / steps;
      index++;
    } while (index < times.length && (times[index] as number) - (times[index - 1] as number) <= jump);
    return index;
  }
}

function joined(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** In rows, of all runs but the last. */
function lengthsOf(runs: readonly RowRun[]): number[] {
  return runs.slice(1).map((run, index) => run.firstRow - (runs[index] as RowRun).firstRow);
}

/** Jump upon jump is a logger that has changed its rate, and not a meter that loses samples. */
function changesRate(runs: readonly RowRun[]): boolean {
  return lengthsOf(runs).filter((length) => length === 1).length > Math.max(TOLERATED_GAPS, runs.length / 2);
}

/** Rounding makes a longer step at regular distances, and lost samples do not. */
function jumpsAreRegular(runs: readonly RowRun[]): boolean {
  const lengths = lengthsOf(runs);
  const alike = lengths.filter((length, index) => Math.abs(length - (lengths[index - 1] ?? Number.NaN)) <= 1);
  return alike.length >= Math.max(TOLERATED_GAPS, lengths.length / 2);
}

/** A loop that takes a little over the last printed digit, such as a second, leaves one of them out now and then. */
function skipsTicks(runs: readonly RowRun[], digit: number): boolean {
  const lengths = lengthsOf(runs);
  const skips = lengths.filter(
    (length, index) => Math.round((at(runs, index + 1).start - at(runs, index).start) / digit) === length + 1,
  );
  return skips.length > Math.max(TOLERATED_GAPS, lengths.length / 2);
}

/** The period within the bounds that takes the fewest digits to write, as a period or as a rate. */
function simplestPeriod(low: number, high: number): number {
  const middle = (low + high) / 2;
  for (let digits = 1; digits < 15; digits++) {
    const candidates = [Number(middle.toPrecision(digits)), 1 / Number((1 / middle).toPrecision(digits))];
    const fitting = candidates.find((period) => period >= low && period <= high);
    if (fitting !== undefined) return fitting;
  }
  return middle;
}

/**
 * Decides from all of a table's times, in one pass, whether it has a fixed rate. It has one if, apart from a few
 * jumps, the times are exactly even, or are even ones rounded to the printed digits.
 */
export class FixedRateDetector {
  first = 0;
  private rows = 0;
  /** The first rows tell the usual step, so they are gathered until there are enough. */
  private head: Float64Array = new Float64Array(0);
  private usualStep = 0;
  private exact = new GridFit(0);
  private rounded = new GridFit(0);
  private last = 0;
  private readonly resolution = new PrintedResolution();

  /** Once it is false, further rows change nothing. */
  get mayBeEven(): boolean {
    return this.exact.isFeasible || this.rounded.isFeasible;
  }

  add(times: Float64Array): void {
    if (this.rows > 0) this.fit(times);
    else {
      this.first = this.head[0] ?? times[0] ?? 0;
      this.head = joined(this.head, times);
      if (this.head.length >= STEPS_A_BATCH) this.begin();
    }
  }

  private fit(times: Float64Array): void {
    this.resolution.learn(times);
    // In pieces, because the printed resolution may change along the way.
    for (let start = 0; start < times.length; start += STEPS_A_BATCH) {
      const piece = times.subarray(start, start + STEPS_A_BATCH);
      this.last = piece.at(-1) as number;
      const size = Math.max(Math.abs(piece[0] as number), Math.abs(this.last));
      const [step, digit, noise] = [this.usualStep, this.resolution.at(size), size * FLOAT64_SLACK];
      const row = this.rows + start;
      if (this.exact.isFeasible) this.exact.add(piece, row, 1.5 * step, 2 * noise, 0);
      const error = Math.max(digit, this.resolution.at(this.first)) + noise;
      if (this.rounded.isFeasible)
        this.rounded.add(piece, row, Math.max(1.5 * step, step + digit) + 4 * noise, error, FLOAT32_STEP);
    }
    this.rows += times.length;
  }

  /** Undefined if the times are uneven. `byHost` says that they are dates, which no meter counts out. */
  grid(byHost: boolean): Grid | undefined {
    if (this.rows === 0 && this.head.length > 0) this.begin();
    const { exact, rounded } = this;
    const [exactFits, roundedFits] = [this.fits(exact), this.fits(rounded)];
    const onlyRounding = roundedFits && rounded.runs.length < exact.runs.length && jumpsAreRegular(exact.runs);
    const onlySlower = byHost && skipsTicks(exact.runs, this.resolution.at(this.last));
    const gridFit = exactFits && !onlyRounding && !onlySlower ? exact : roundedFits ? rounded : undefined;
    if (!gridFit) return undefined;
    const period = simplestPeriod(gridFit.low, gridFit.high);
    return { period, runs: this.snapped(gridFit.runs, period) };
  }

  private begin(): void {
    const head = this.head.subarray(0, STEPS_A_BATCH);
    this.usualStep = head.length > 1 ? median(head.subarray(1).map((time, row) => time - (head[row] as number))) : 0;
    this.exact = new GridFit(this.first);
    this.rounded = new GridFit(this.first);
    this.fit(this.head);
  }

  private fits(gridFit: GridFit): boolean {
    const jumps = gridFit.runs.length - 1;
    const digit = this.resolution.at(this.last);
    const share = MAX_JUMP_SHARE[this.usualStep > 4 * digit ? "fine" : "coarse"];
    const fewJumps = jumps <= share * this.rows || (jumps <= TOLERATED_GAPS && this.rows >= 3 * (jumps + 1));
    // Any few times lie near some line, so a short table must be even to be believed.
    const isWellDetermined =
      gridFit === this.exact ||
      Math.max(1 - gridFit.low / gridFit.high, (2 * digit) / gridFit.spanned) < MAX_PERIOD_UNCERTAINTY;
    return (
      gridFit.isFeasible &&
      gridFit.spanned > 0 &&
      (jumps === 0 || fewJumps) &&
      isWellDetermined &&
      !changesRate(gridFit.runs)
    );
  }

  /** After a gap, a run that starts on the grid as far as the digits show is put exactly on it. */
  private snapped(runs: readonly RowRun[], period: number): RowRun[] {
    let previous: RowRun = { firstRow: 0, start: this.first };
    return runs.map(({ firstRow, start }) => {
      const onGrid = previous.start + Math.round((start - previous.start) / period) * period;
      const earliest = previous.start + (firstRow - previous.firstRow) * period;
      const near = Math.abs(onGrid - start) <= this.resolution.at(start) * 0.999;
      previous = { firstRow, start: Math.max(earliest, near ? onGrid : start) };
      return previous;
    });
  }
}
