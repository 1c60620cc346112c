import { at } from "../../core/arrays.js";
import { atPlace, WattomataError } from "../../core/errors.js";
import { type Random, seededRandom } from "../../core/random.js";
import type { Call } from "../../device/automaton/types.js";
import type { Model } from "../../model/types.js";
import type { Statement, StatementOf, Variables, Workload } from "../workload/types.js";
import { followInterrupts } from "./device/interrupts.js";
import { bindCall, branchesOf, countsOf, ROUNDING, timesOf } from "./engine/bind.js";
import { pointsOfLet } from "./engine/run.js";
import { type ScheduleInterval, scheduleOf } from "./engine/schedule.js";
import type { SystemState } from "./engine/states.js";
import { Scenario } from "./scenario.js";
import type { WorkloadOptions } from "./types.js";

/** A call with its arguments as the automaton spells them, or a wait. An interrupt is a call that follows at once. */
export type FlatStep = Call | { wait_s: number };

export interface UnrollOptions extends Pick<WorkloadOptions, "set"> {
  seed?: number;
  /** A workload with more steps is refused. */
  maxSteps?: number;
}

const MAX_STEPS = 100_000;
/** Statements that add no step count against the limit too, at this rate. */
const STATEMENTS_PER_STEP = 10;

class Unroller {
  readonly steps: FlatStep[] = [];
  private systemState: SystemState;
  private time = 0;
  private work = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly random: Random,
    private readonly maxSteps: number,
  ) {
    this.systemState = scenario.start(scenario.given);
  }

  block(statements: readonly Statement[], outer: Variables): void {
    if (++this.work > STATEMENTS_PER_STEP * this.maxSteps || this.steps.length > this.maxSteps) {
      throw new WattomataError(`the workload has more than ${this.maxSteps} steps`, {
        nextStep: "Shorten its loops.",
      });
    }
    const variables = new Map(outer);
    for (const [index, statement] of statements.entries()) {
      atPlace(statement.place, () => {
        if (statement.kind !== "let") return this.run(statement, variables);
        const { value } = this.draw(pointsOfLet(statements, index, variables, this.scenario.given));
        variables.set(statement.name, value);
      });
    }
  }

  private run(statement: Exclude<Statement, { kind: "let" }>, variables: Variables): void {
    switch (statement.kind) {
      case "call":
        this.call(statement, variables);
        break;
      case "wait":
        this.wait(this.draw(timesOf(statement.time, variables)).value);
        break;
      case "set":
        throw new WattomataError("a bench cannot set a parameter without a call", {
          nextStep: "Use the driver's call.",
        });
      case "repeat": {
        const { counter, body } = statement;
        const count = this.draw(countsOf(statement.count, variables)).value;
        for (let pass = 0; pass < count; pass++) {
          this.block(body, counter === undefined ? variables : new Map(variables).set(counter, pass));
        }
        break;
      }
      case "for": {
        const length = this.draw(timesOf(statement.time, variables)).value;
        for (const end = this.time + length * (1 - ROUNDING); this.time < end; ) this.block(statement.body, variables);
        break;
      }
      case "every":
        this.interval(scheduleOf(statement.tasks, variables).hyperperiod, this.time, variables);
        break;
      case "cycle":
        this.block(statement.body, variables);
        break;
      default:
        this.block(this.draw(branchesOf(statement, variables)).value, variables);
    }
  }

  private call(statement: StatementOf<"call">, variables: Variables): void {
    const { system } = this.scenario;
    const bound = bindCall(system, statement, variables);
    if ("times" in bound) {
      this.wait(this.draw(bound.times).value);
      return;
    }
    const args = this.draw(bound.options).values;
    const { to, cost, firings } = system.call(this.systemState, bound.target, args);
    if (followInterrupts(at(system.devices, 0), at(to.deviceStates, 0)).round.length > 0) {
      throw new WattomataError("after this call the device's interrupts never end, which a bench cannot follow", {
        nextStep: "Leave the call out.",
      });
    }
    this.steps.push({ call: bound.target.member.name, args });
    for (const { move } of firings) this.steps.push({ call: move.transition.name, args: [] });
    this.systemState = to;
    this.time += cost.time;
  }

  private wait(wait_s: number): void {
    if (wait_s <= 0) return;
    const last = this.steps.at(-1);
    if (last && "wait_s" in last) last.wait_s += wait_s;
    else this.steps.push({ wait_s });
    this.time += wait_s;
  }

  /** It is due at `start`, and gives the time at which the next one is. */
  private interval(interval: ScheduleInterval, start: number, variables: Variables): number {
    if ("due" in interval) {
      for (const { body } of interval.due) this.block(body, variables);
      this.wait(start + interval.time - this.time);
      return start + interval.time;
    }
    let due = start;
    for (let left = interval.times; left > 0; left--) {
      for (const part of interval.parts) due = this.interval(part, due, variables);
    }
    return due;
  }

  private draw<T extends { probability: number }>(options: readonly T[]): T {
    let rest = this.random.uniform();
    for (const option of options) {
      rest -= option.probability;
      if (rest <= 0) return option;
    }
    return options.findLast(({ probability }) => probability > 0) as T;
  }
}

/**
 * One run of a workload, drawn with a seed. Periods are filled by the model's durations, `for` ends with a whole
 * pass, and waits that follow each other are joined.
 */
export function unrollWorkload(model: Model, workload: Workload, options: UnrollOptions = {}): FlatStep[] {
  const { seed = 1, maxSteps = MAX_STEPS, set } = options;
  const scenario = new Scenario(model, workload, { set });
  const unroller = new Unroller(scenario, seededRandom(seed), maxSteps);
  unroller.block(scenario.workload.statements, new Map());
  return unroller.steps;
}
