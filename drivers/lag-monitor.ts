import { at } from "../src/core/arrays.js";
import { formatQuantity } from "../src/core/units.js";
import type { DriverContext } from "./driver.js";

/** Buffers and a slow start explain this much lag. */
export const USUAL_LAG_S = 0.5;
/** Two crystals differ by far less than this share. */
export const CLOCK_TOLERANCE = 0.002;
const WINDOW_S = 0.5;
/** The minimum lag of a window varies by less than this. */
const JITTER_S = 0.01;
/** A backlog is cleared within this time. A longer look ahead would let a fast meter make up for a loss. */
const CATCH_UP_S = 30;

/** A stretch of the host's time, in which the samples were never less than `lag_s` behind it. */
interface Window {
  opened_s: number;
  /** How far the samples had come at its end. */
  sampled_s: number;
  lag_s: number;
}

/**
 * Compares a stream with the host's clock, for meters that can lose samples without a sign. A busy host makes samples
 * late for a while, and a loss permanently. That tells roughly where and how much, so it gives a warning and never a gap.
 */
export class LagMonitor {
  private readonly windows: Window[] = [];
  private readonly started_s: number;

  /** The two clocks may differ by the share `tolerance`, and the meter may hold samples back for `slack_s`. */
  constructor(
    private readonly context: DriverContext,
    private readonly tolerance: number,
    private readonly slack_s = 0,
  ) {
    this.started_s = context.now();
  }

  get elapsed_s(): number {
    return this.context.now() - this.started_s;
  }

  /** The samples up to `sampled_s` have just arrived. */
  note(sampled_s: number): void {
    const { elapsed_s } = this;
    const lag_s = elapsed_s - sampled_s;
    const window = this.windows.at(-1);
    if (window && elapsed_s < window.opened_s + WINDOW_S) {
      Object.assign(window, { sampled_s, lag_s: Math.min(window.lag_s, lag_s) });
    } else this.windows.push({ opened_s: elapsed_s, sampled_s, lag_s });
  }

  /** Warns if the stream, which has ended at `sampled_s`, fell behind permanently. */
  review(sampled_s: number): void {
    const message = this.persistentDelay() ?? this.shortfall(sampled_s);
    if (!message) return;
    this.context.observer.warn({
      code: "slow-stream",
      message: `${message}; if some were lost unnoticed, later times are too early`,
      nextStep: "Close programs that load the computer or use the port, and record again.",
    });
  }

  private shortfall(sampled_s: number): string | undefined {
    const { elapsed_s } = this;
    if (elapsed_s * (1 - this.tolerance) - sampled_s <= USUAL_LAG_S + this.slack_s) return undefined;
    return `${formatQuantity(sampled_s, "s", 4)} of samples took ${formatQuantity(elapsed_s, "s", 4)} to arrive`;
  }

  /** Finds the first window from which on the lag stays above an earlier one. The last is too short to show that. */
  private persistentDelay(): string | undefined {
    const { windows } = this;
    const minLagFrom = (index: number): number =>
      Math.min(...windows.slice(index, index + CATCH_UP_S / WINDOW_S).map(({ lag_s }) => lag_s));
    let before = at(windows, 0);
    for (let index = 1; index < windows.length - 1; index++) {
      const window = at(windows, index);
      const explained_s = before.lag_s + this.tolerance * (window.opened_s - before.opened_s);
      if (window.lag_s <= explained_s) before = window;
      else if (minLagFrom(index) > explained_s + JITTER_S + this.slack_s) {
        const delay_s = Math.max(minLagFrom(index), minLagFrom(windows.length - 2)) - before.lag_s;
        const delay = formatQuantity(delay_s, "s", 2);
        return `from about ${before.sampled_s.toFixed(1)} s on, the samples fell ${delay} behind the computer's clock`;
      }
    }
    return undefined;
  }
}
