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
  /** Set if the hyperperiod holds each task at its rate, but not in the true order. */
  isAveraged?: boolean;
}

interface Level {
  task: PeriodicTask;
  /** Its period, and the hyperperiod of it and the faster tasks, in ticks that divide all periods. */
  period: number;
  round: number;
}

const MAX_PARTS = 20_000;
const SAME_RATIO = 1e-13;

/** An averaged hyperperiod holds each task's rate to half of one in this many. */
const MIN_PASSES = 100_000;

export class UnrelatedPeriodsError extends WattomataError {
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
function hyperperiodOf(tasks: readonly PeriodicTask[], levels: readonly Level[], tick: number): ScheduleInterval {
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
      if (++made > MAX_PARTS) throw new UnrelatedPeriodsError();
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

export function scheduleOf(tasks: readonly PeriodicTask[], variables: Variables): TaskSchedule {
  const timed = tasks.map((task) => ({ task, time: periodOf(task, variables) })).sort((a, b) => a.time - b.time);
  const shortest = at(timed, 0).time;
  const ticks = timed.reduce((count, { time }) => commonMultiple(count, denominatorOf(time / shortest)), 1);
  const tick = shortest / ticks;
  let round = 1;
  const levels = timed.map(({ task, time }): Level => {
    const period = Math.round(time / tick);
    round = commonMultiple(round, period);
    return { task, period, round };
  });
  return { hyperperiod: hyperperiodOf(tasks, levels, tick), time: round * tick, shortest };
}

/** Measured periods seldom have a common multiple. For an expected cost, the tasks' rates are then enough. */
export function scheduleForCost(tasks: readonly PeriodicTask[], variables: Variables): TaskSchedule {
  try {
    return scheduleOf(tasks, variables);
  } catch (error) {
    if (!(error instanceof UnrelatedPeriodsError)) throw error;
    const periods = tasks.map((task) => periodOf(task, variables));
    const time = MIN_PASSES * Math.max(...periods);
    const parts = tasks.map((task, index): ScheduleInterval => {
      const times = Math.round(time / at(periods, index));
      if (!Number.isSafeInteger(times)) throw error;
      return { parts: [{ due: [task], time: time / tasks.length / times }], times };
    });
    return { hyperperiod: { parts, times: 1 }, time, shortest: Math.min(...periods), isAveraged: true };
  }
}
