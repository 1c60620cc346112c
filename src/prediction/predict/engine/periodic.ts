import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { WattomataError } from "../../../core/errors.js";
import { formatDuration } from "../../../core/units.js";
import type { PeriodicTask } from "../../workload/types.js";
import { ROUNDING } from "./bind.js";
import type { Standing } from "./blend.js";
import { type Account, book, bookAll, fixTime, type Ledger } from "./ledger.js";
import { type Mixture, stretched } from "./mixture.js";
import { type Combiner, type Outcome, type OutcomeStep, remembering, totalOf } from "./outcome.js";
import { repeater } from "./repeat.js";
import { type ScheduleInterval, type TaskSchedule, UnrelatedPeriodsError } from "./schedule.js";
import type { System } from "./system.js";

function checkFits(work: number, time: number, room: string): void {
  if (work <= time * (1 + ROUNDING)) return;
  throw new WattomataError(`this takes ${formatDuration(work)}, and ${room} ${formatDuration(time)}`, {
    nextStep: "Lengthen the period, or shorten the work.",
  });
}

/** Runs one round of periodic tasks. */
export class Periodic {
  private readonly overruns: Account & { kind: "period" };
  private readonly waiting: Account = { kind: "waiting" };
  private readonly restingPowers = new Set<number>();
  private readonly catchingUp = new Map<ScheduleInterval, OutcomeStep>();
  private readonly startingLate = new Map<ScheduleInterval, OutcomeStep>();

  constructor(
    private readonly system: System,
    private readonly combiner: Combiner,
    private readonly schedule: TaskSchedule,
    private readonly bodies: ReadonlyMap<PeriodicTask, OutcomeStep>,
  ) {
    this.overruns = { kind: "period", period: schedule.shortest, place: at([...bodies.keys()], 0).place };
  }

  /**
   * Tasks side by side catch up after work that delays them. Its excess counts as a negative wait, which is right
   * only if all waits draw the same power.
   */
  run(from: Standing): Outcome {
    const { round, time, isAveraged } = this.schedule;
    // Their order must not matter, so each task must leave the devices as it found them.
    if (
      isAveraged &&
      [...this.bodies.values()].some((body) => [...body(from).ends.keys()].some((end) => end !== from))
    ) {
      throw new UnrelatedPeriodsError();
    }
    if (this.bodies.size > 1) {
      const outcome = this.stepOf(round, true)(from);
      const work = time - (outcome.ledger.get(this.waiting)?.amount ?? 0);
      checkFits(work, time, "all its tasks are due again after");
      if (this.restingPowers.size === 1) return outcome;
    }
    return this.stepOf(round, false)(from);
  }

  private stepOf(stretch: ScheduleInterval, catchesUp: boolean): OutcomeStep {
    const { combiner } = this;
    return cached(catchesUp ? this.catchingUp : this.startingLate, stretch, () => {
      if ("due" in stretch) {
        const steps = stretch.due.map((task) => this.bodies.get(task) as OutcomeStep);
        return remembering((from) => this.filled(combiner.sequence(from, steps), stretch.time, catchesUp));
      }
      const steps = stretch.parts.map((part) => this.stepOf(part, catchesUp));
      const once: OutcomeStep =
        steps.length === 1 ? at(steps, 0) : remembering((from) => combiner.sequence(from, steps));
      if (stretch.times === 1) return once;
      const repeat = repeater(combiner, once);
      return remembering((from) => repeat(from, stretch.times));
    });
  }

  /** The work, and then a wait until `time` is over. */
  private filled(work: Outcome, time: number, catchesUp: boolean): Outcome {
    const room = this.bodies.size === 1 ? "its period is" : "the tasks rest at different powers, so it must fit into";
    if (!catchesUp) checkFits(totalOf(work).time, time, room);
    const limit = (catchesUp ? this.schedule.shortest : time) * (1 + ROUNDING);
    const waits: Ledger = new Map();
    const ends = new Map<Standing, Mixture>();
    let [onTime, onTimePower, late] = [0, 0, 0];
    for (const [end, mixture] of work.ends) {
      const filled = mixture.map((part) => {
        if (part.longest > limit && part.time + 2 * Math.sqrt(part.timeVariance) > limit) late += part.weight;
        if (!catchesUp && part.time > limit) return part;
        const wait = part.weight * (catchesUp ? time - part.time : Math.max(0, time - part.time));
        const power = this.system.idle(end, wait, waits);
        book(waits, this.waiting, { amount: wait, energy: 0, time: 0 });
        this.restingPowers.add(power);
        onTime += part.weight;
        onTimePower += part.weight * power;
        return stretched(part, time, power);
      });
      ends.set(end, filled);
    }
    const ledger: Ledger = new Map();
    bookAll(ledger, work.ledger);
    fixTime(ledger, onTimePower / onTime, onTime);
    bookAll(ledger, waits);
    book(ledger, this.overruns, { amount: late, energy: 0, time: 1 });
    return { ends, ledger };
  }
}
