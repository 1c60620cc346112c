import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { WattomataError } from "../../../core/errors.js";
import { formatDuration } from "../../../core/units.js";
import type { PeriodicTask } from "../../workload/types.js";
import { ROUNDING } from "./bind.js";
import { type Mixture, stretched } from "./mixture.js";
import { type Combiner, memoized, type Outcome, type OutcomeStep, totalOf } from "./outcome.js";
import { repeater } from "./repeat.js";
import type { ScheduleInterval, TaskSchedule } from "./schedule.js";
import type { ChainState } from "./states.js";
import type { System } from "./system.js";
import { addEntry, addUsage, fixTime, type Usage, type UsageKey } from "./usage.js";

function checkFits(work: number, time: number, room: string): void {
  if (work <= time * (1 + ROUNDING)) return;
  throw new WattomataError(`this takes ${formatDuration(work)}, and ${room} ${formatDuration(time)}`, {
    nextStep: "Lengthen the period, or shorten the work.",
  });
}

/** Runs one hyperperiod of periodic tasks. */
export class Periodic {
  private readonly overruns: Record<"catchingUp" | "startingLate", UsageKey>;
  private readonly waiting: UsageKey = { kind: "waiting" };
  private readonly restingPowers = new Set<number>();
  private readonly catchingUp = new Map<ScheduleInterval, OutcomeStep>();
  private readonly startingLate = new Map<ScheduleInterval, OutcomeStep>();

  constructor(
    private readonly system: System,
    private readonly combiner: Combiner,
    private readonly schedule: TaskSchedule,
    private readonly bodies: ReadonlyMap<PeriodicTask, OutcomeStep>,
  ) {
    const key = { kind: "period" as const, period: schedule.shortest, place: at([...bodies.keys()], 0).place };
    this.overruns = { catchingUp: { ...key, catchesUp: true }, startingLate: { ...key, catchesUp: false } };
  }

  /**
   * Tasks side by side catch up after work that delays them. Its excess counts as a negative wait, which is right
   * only if all waits draw the same power.
   */
  run(from: ChainState): Outcome {
    const { hyperperiod, time } = this.schedule;
    if (this.bodies.size > 1) {
      const outcome = this.stepOf(hyperperiod, true)(from);
      const work = time - (outcome.usage.get(this.waiting)?.amount ?? 0);
      checkFits(work, time, "all its tasks are due again after");
      if (this.restingPowers.size === 1) return outcome;
    }
    return this.stepOf(hyperperiod, false)(from);
  }

  private stepOf(interval: ScheduleInterval, catchesUp: boolean): OutcomeStep {
    const { combiner } = this;
    return cached(catchesUp ? this.catchingUp : this.startingLate, interval, () => {
      if ("due" in interval) {
        const steps = interval.due.map((task) => this.bodies.get(task) as OutcomeStep);
        return memoized((from) => this.filled(combiner.sequence(from, steps), interval.time, catchesUp));
      }
      const steps = interval.parts.map((part) => this.stepOf(part, catchesUp));
      const once: OutcomeStep = steps.length === 1 ? at(steps, 0) : memoized((from) => combiner.sequence(from, steps));
      if (interval.times === 1) return once;
      const repeat = repeater(combiner, once);
      return memoized((from) => repeat(from, interval.times));
    });
  }

  /** The work, and then a wait until `time` is over. */
  private filled(work: Outcome, time: number, catchesUp: boolean): Outcome {
    const room = this.bodies.size === 1 ? "its period is" : "the tasks rest at different powers, so it must fit into";
    if (!catchesUp) checkFits(totalOf(work).time, time, room);
    const limit = (catchesUp ? this.schedule.shortest : time) * (1 + ROUNDING);
    const waits: Usage = new Map();
    const ends = new Map<ChainState, Mixture>();
    let [onTime, onTimePower, late] = [0, 0, 0];
    for (const [end, mixture] of work.ends) {
      const filled = mixture.map((part) => {
        if (part.longest > limit && part.time + 2 * Math.sqrt(part.timeVariance) > limit) late += part.weight;
        if (!catchesUp && part.time > limit) return part;
        const wait = part.weight * (catchesUp ? time - part.time : Math.max(0, time - part.time));
        const power = this.system.idle(end, wait, waits);
        addEntry(waits, this.waiting, { amount: wait, energy: 0, time: 0 });
        this.restingPowers.add(power);
        onTime += part.weight;
        onTimePower += part.weight * power;
        return stretched(part, time, power);
      });
      ends.set(end, filled);
    }
    const usage: Usage = new Map();
    addUsage(usage, work.usage);
    fixTime(usage, onTimePower / onTime, onTime);
    addUsage(usage, waits);
    addEntry(usage, this.overruns[catchesUp ? "catchingUp" : "startingLate"], { amount: late, energy: 0, time: 1 });
    return { ends, usage };
  }
}
