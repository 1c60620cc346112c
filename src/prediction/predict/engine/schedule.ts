import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { WattomataError } from "../../../core/errors.js";
import type { PeriodicTask, Variables } from "../../workload/types.js";
import { asNumber, pointsOf } from "../../workload/values.js";

/** The time from one moment at which tasks are due to the next, or shorter intervals that are run `times` over. */
export type ScheduleInterval = { due: PeriodicTask[]; time: number } | { parts: ScheduleInterval[]; times: number };

/** Concurrent periodic tasks. Equal intervals are one object. */
export interface TaskSchedule {
  /** From the moment at which all are due together to the next. */
  hyperperiod: ScheduleInterval;
  time: number;
  shortest: number;
}

interface Level {
  task: PeriodicTask;
  /** Its period, and the hyperperiod of it and the faster tasks, in ticks that divide all periods. */
  period: number;
  round: number;
}

interface Timing {
  levels: Level[];
  tick: number;
  /** Of the hyperperiod. */
  time: number;
}

const MAX_PARTS = 20_000;
/** Where the order of the tasks does not matter, it is followed only if that is quick. */
const MAX_PARTS_IN_ANY_ORDER = 200;
const SAME_RATIO = 1e-13;

/** An averaged hyperperiod holds each task's rate to half of one in this many. */
const MIN_PASSES = 100_000;

class UnrelatedPeriodsError extends WattomataError {
  constructor() {
    super("these periods have no common multiple that is short enough to follow", {
      nextStep: "Round them, so that they have a larger common divisor.",
    });
  }
}

function periodOf({ period, place }: PeriodicTask, variables: Variables): number {
  const [point, other] = pointsOf(period, variables);
  if (!other && asNumber(point?.value) > 0) return asNumber(point?.value);
  throw new WattomataError(other ? "a period cannot be drawn at random" : "the period must be above 0", {
    place,
    nextStep: other ? "For random gaps, write for 1 day { …; wait(exponential(10 s)) }." : "Correct it.",
  });
}

/** The smallest integer that makes `ratio` an integer, by its continued fraction. */
function denominatorOf(ratio: number): number {
  let [before, denominator, rest] = [0, 1, ratio % 1];
  while (Math.abs(Math.round(ratio * denominator) / denominator / ratio - 1) > SAME_RATIO) {
    [before, denominator, rest] = [denominator, before + Math.floor(1 / rest) * denominator, (1 / rest) % 1];
  }
  return denominator;
}

function commonMultiple(a: number, b: number): number {
  let [divisor, rest] = [a, b];
  while (rest > 0) [divisor, rest] = [rest, divisor % rest];
  if (Number.isSafeInteger(b) && Number.isSafeInteger((a / divisor) * b)) return (a / divisor) * b;
  throw new UnrelatedPeriodsError();
}

/** Each task, from the slowest down, cuts the intervals that the slower ones leave. */
function hyperperiodOf(tasks: readonly PeriodicTask[], { levels, tick }: Timing, maxParts: number): ScheduleInterval {
  const known = new Map<string, ScheduleInterval>();
  let made = 0;
  const interval = (level: number, start: number, length: number, dueAtStart: PeriodicTask[]): ScheduleInterval => {
    const due = tasks.filter((task) => dueAtStart.includes(task));
    const phase = start % (levels[level]?.round ?? 1);
    return cached(known, [level, phase, length, ...due.map((task) => tasks.indexOf(task))].join(), () =>
      level < 0 ? { due, time: length * tick } : { parts: cut(level, phase, phase + length, due), times: 1 },
    );
  };
  const cut = (level: number, start: number, end: number, dueAtStart: PeriodicTask[]): ScheduleInterval[] => {
    const { task, period, round } = at(levels, level);
    const parts: ScheduleInterval[] = [];
    for (let now = start; now < end; ) {
      if (++made > maxParts) throw new UnrelatedPeriodsError();
      const times = now > start ? Math.floor((end - now) / round) : 0;
      const length = times > 1 ? times * round : Math.min(end - now, period - (now % period));
      const due = [...(now === start ? dueAtStart : []), ...(now % period === 0 ? [task] : [])];
      parts.push(
        times > 1 ? { parts: [interval(level, now, round, [])], times } : interval(level - 1, now, length, due),
      );
      now += length;
    }
    return parts;
  };
  return interval(levels.length - 1, 0, at(levels, levels.length - 1).round, []);
}

function timingOf(tasks: readonly PeriodicTask[], periods: readonly number[]): Timing {
  const timed = tasks.map((task, index) => ({ task, time: at(periods, index) })).sort((a, b) => a.time - b.time);
  const shortest = at(timed, 0).time;
  const ticks = timed.reduce((count, { time }) => commonMultiple(count, denominatorOf(time / shortest)), 1);
  const tick = shortest / ticks;
  let round = 1;
  const levels = timed.map(({ task, time }): Level => {
    const period = Math.round(time / tick);
    round = commonMultiple(round, period);
    return { task, period, round };
  });
  return { levels, tick, time: round * tick };
}

export function scheduleOf(tasks: readonly PeriodicTask[], variables: Variables, maxParts = MAX_PARTS): TaskSchedule {
  const periods = tasks.map((task) => periodOf(task, variables));
  const timing = timingOf(tasks, periods);
  return { hyperperiod: hyperperiodOf(tasks, timing, maxParts), time: timing.time, shortest: Math.min(...periods) };
}

function unlessUnrelated<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch (error) {
    if (error instanceof UnrelatedPeriodsError) return undefined;
    throw error;
  }
}

/** For tasks whose order does not matter. Measured periods seldom have a common multiple, and their rates are enough. */
export function scheduleInAnyOrder(tasks: readonly PeriodicTask[], variables: Variables): TaskSchedule {
  const exact = unlessUnrelated(() => scheduleOf(tasks, variables, MAX_PARTS_IN_ANY_ORDER));
  if (exact) return exact;
  const periods = tasks.map((task) => periodOf(task, variables));
  const longEnough = MIN_PASSES * Math.max(...periods);
  const time = Math.min(longEnough, unlessUnrelated(() => timingOf(tasks, periods).time) ?? longEnough);
  const parts = tasks.map((task, index): ScheduleInterval => {
    const times = Math.round(time / at(periods, index));
    if (!Number.isSafeInteger(times)) throw new UnrelatedPeriodsError();
    return { parts: [{ due: [task], time: time / tasks.length / times }], times };
  });
  return { hyperperiod: { parts, times: 1 }, time, shortest: Math.min(...periods) };
}
