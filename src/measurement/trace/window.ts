import { UsageError, WattomataError } from "../../core/errors.js";
import type { KnownWarning } from "../../core/observer.js";
import { type Observer, silent } from "../../core/observer.js";
import { formatQuantity } from "../../core/units.js";
import { chunkEnd } from "./chunk.js";
import { noticingClipping } from "./over-range.js";
import { ALL_TIME, withinSpan } from "./slice.js";
import { type Figures, figuresOf, joinTallies, NO_TALLY, type Tally, tallyOf } from "./tally.js";
import type { TimeSpan, Trace } from "./types.js";
import { chunksWithin } from "./within.js";

export interface WindowOptions {
  width_s: number;
  /** From one window's start to the next. */
  step_s: number;
  span?: TimeSpan;
}

export interface Window extends Figures {
  start_s: number;
  end_s: number;
  /** The time without samples, which the figures leave out. */
  gap_s: number;
}

const MAX_OVERLAP = 1e6;
const MAX_WINDOWS = 1e8;
/** Times that differ by less than this share of a window are the same but for rounding. */
const ROUNDING = 1e-7;

/** A queue that knows the sum of its tallies, as two stacks. Subtracting would lose a sleep current behind a burst. */
class TallyQueue {
  private entering: Tally[] = [];
  private enteringSum = NO_TALLY;
  /** Each is the sum of one tally and of the younger ones in this stack. */
  private readonly leaving: Tally[] = [];

  get sum(): Tally {
    return joinTallies(this.leaving.at(-1) ?? NO_TALLY, this.enteringSum);
  }

  push(tally: Tally): void {
    this.entering.push(tally);
    this.enteringSum = joinTallies(this.enteringSum, tally);
  }

  shift(): void {
    if (this.leaving.length === 0) {
      for (const tally of this.entering.reverse())
        this.leaving.push(joinTallies(tally, this.leaving.at(-1) ?? NO_TALLY));
      [this.entering, this.enteringSum] = [[], NO_TALLY];
    }
    this.leaving.pop();
  }
}

/** Cuts time into panes at every window's start and end, and sums the panes of each window (Li et al. 2005, "No pane, no gain"). */
class Slider {
  /** The pane that is being filled. */
  pane: TimeSpan;
  /** Windows that have ended. */
  ended = 0;
  private begun = 1;
  private readonly queue = new TallyQueue();
  /** What has come since the last window began. */
  private latest = NO_TALLY;

  constructor(
    private readonly origin_s: number,
    private readonly options: WindowOptions,
  ) {
    this.pane = { from_s: origin_s, to_s: this.nextCut() };
  }

  add(tally: Tally): void {
    this.latest = joinTallies(this.latest, tally);
  }

  /** Moves on to the next pane, and gives the window that ends here, if one does. */
  advance(): Window | undefined {
    const { width_s, step_s } = this.options;
    const now_s = this.pane.to_s;
    const isNow = (time_s: number): boolean => time_s - now_s <= ROUNDING * Math.min(width_s, step_s);
    const start_s = this.startOf(this.ended);
    let window: Window | undefined;
    if (isNow(start_s + width_s)) {
      const tally = joinTallies(this.queue.sum, this.latest);
      const gap_s = width_s - tally.measured_s;
      window = {
        start_s,
        end_s: start_s + width_s,
        ...figuresOf(tally),
        gap_s: gap_s > 10 * ROUNDING * width_s ? gap_s : 0,
      };
      this.queue.shift();
      this.ended++;
    }
    if (isNow(this.startOf(this.begun))) {
      if (this.begun++ > this.ended) this.queue.push(this.latest);
      this.latest = NO_TALLY;
    }
    this.pane = { from_s: now_s, to_s: this.nextCut() };
    return window;
  }

  private startOf(window: number): number {
    return this.origin_s + window * this.options.step_s;
  }

  private nextCut(): number {
    return Math.min(this.startOf(this.begun), this.startOf(this.ended) + this.options.width_s);
  }
}

function clippingIn({ source }: Trace): KnownWarning {
  return {
    code: "clipped",
    message: "some samples were over the meter's range, so the figures of their windows are too low",
    place: { file: source },
    nextStep: "Record again in a wider range.",
  };
}

/** The figures of each whole window, from the first sample on. Each sample is added once, however the windows overlap. */
export async function* slideWindow(
  trace: Trace,
  options: WindowOptions,
  observer: Observer = silent,
): AsyncGenerator<Window> {
  const { width_s, step_s, span = ALL_TIME } = options;
  const tooFine = new UsageError(`a step of ${formatQuantity(step_s, "s")} makes too many windows`, {
    nextStep: "Take a longer --step.",
  });
  if (width_s / step_s > MAX_OVERLAP) throw tooFine;
  let slider: Slider | undefined;
  let [start_s, end_s] = [0, 0];
  for await (const chunk of noticingClipping(chunksWithin(trace, span), () => observer.warn(clippingIn(trace)))) {
    if (!slider) start_s = Math.max(span.from_s, chunk.start_s);
    slider ??= new Slider(start_s, options);
    end_s = Math.min(span.to_s, chunkEnd(chunk));
    if ((end_s - start_s) / step_s > MAX_WINDOWS) throw tooFine;
    for (;;) {
      const part = withinSpan(chunk, slider.pane);
      if (part) slider.add(tallyOf(trace, part, slider.pane));
      if (slider.pane.to_s > end_s + ROUNDING * Math.min(width_s, step_s)) break;
      const window = slider.advance();
      if (window) yield window;
    }
  }
  if (slider?.ended) return;
  throw new WattomataError(
    `the window of ${formatQuantity(width_s, "s")} is longer than the ${formatQuantity(end_s - start_s, "s")} of samples`,
    {
      place: { file: trace.source },
      nextStep: "Take a shorter --width.",
    },
  );
}
