import type { LogStamp } from "./stamps.js";

/** Turns a clock's readings, in the log's order, into times that run on past a wrap. */
export interface RunningClock {
  /** `restarted` is set if the clock began anew. */
  read(value: number): { time: number; restarted: boolean };
}

const DAY_S = 86_400;
const COUNTER = 2 ** 32;
/** After how much each kind of stamp starts again from 0. A clock without hours does so after one. */
const PERIODS: Record<LogStamp["kind"], number[]> = {
  clock: [DAY_S, 3600],
  seconds: [],
  milliseconds: [COUNTER / 1e3],
  microseconds: [COUNTER / 1e6],
  count: [COUNTER],
};
/** A step back is a wrap if it amounts to a step forward of at most this share of the period. */
const MAX_WRAP_STEP = 0.02;
/** Lines of several threads may be this far out of order. */
const MAX_DISORDER_S = 0.5;

export function stampClock(kind: LogStamp["kind"], unit_s: number): RunningClock {
  let [last, wrapped] = [Number.NEGATIVE_INFINITY, 0];
  return {
    read(value: number): { time: number; restarted: boolean } {
      const back = last - value;
      const period =
        back > 0 ? PERIODS[kind].find((one) => last < one && one - back <= MAX_WRAP_STEP * one) : undefined;
      const restarted = period === undefined && back > 0 && (back * unit_s > MAX_DISORDER_S || value < last / 2);
      wrapped = restarted ? 0 : wrapped + (period ?? 0);
      last = value;
      return { time: (value + wrapped) * unit_s, restarted };
    },
  };
}

/** Counts the ticks of a 32-bit timer on past its wraps. A small step back is one of order, and no wrap. */
export function tickCounter(): (ticks: number) => number {
  let last: number | undefined;
  let total = 0;
  return (ticks) => {
    const step = last === undefined ? ticks : (ticks - last + COUNTER) % COUNTER;
    total += last !== undefined && step > (1 - MAX_WRAP_STEP) * COUNTER ? step - COUNTER : step;
    last = ticks;
    return total;
  };
}
