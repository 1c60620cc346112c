import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { atPlace, WattomataError } from "../../../core/errors.js";
import type { Value } from "../../../core/values.js";
import type { Transition } from "../../../device/automaton/types.js";
import { sidesOf } from "../../workload/jumps.js";
import type { PeriodicTask, Statement, StatementOf, Variables, WeightedValue } from "../../workload/types.js";
import { type JointValues, pointsOf } from "../../workload/values.js";
import { cacheKeyOf, dependentsOf, isLiteral, variablesIn } from "../../workload/walk.js";
import { bindCall, bindSet, branchesOf, countsOf, timesOf } from "./bind.js";
import { filledWithPasses } from "./fill.js";
import { atStatement, type Resolution } from "./limits.js";
import { atPower, type Component } from "./mixture.js";
import { Combiner, memoized, type Outcome, type OutcomeStep, totalOf } from "./outcome.js";
import { Periodic } from "./periodic.js";
import { repeater } from "./repeat.js";
import { scheduleInAnyOrder, scheduleOf } from "./schedule.js";
import type { ChainState, SystemState, Weighted } from "./states.js";
import type { CallResult, DeviceMember, System } from "./system.js";
import { addEntry, type Usage, type UsageKey } from "./usage.js";

const MAX_COUNTED_PASSES = 100_000;
/** It bounds the memory for a long workload whose statements all differ. */
const MAX_CACHED_STEPS = 20_000;
const LONG_LIST = 1000;

type Action = Exclude<Statement, { kind: "let" }>;

function certain({ to, cost, usage }: { to: ChainState; cost: Component; usage: Usage }): Outcome {
  return { ends: new Map([[to, [cost]]]), usage };
}

/** The values of the `let` at `index`. `given` takes the place of those at the top level. */
export function pointsOfLet(
  block: readonly Statement[],
  index: number,
  variables: Variables,
  given: Variables,
): WeightedValue[] {
  const { name, value, topLevel } = at(block, index) as StatementOf<"let">;
  const replacement = topLevel ? given.get(name) : undefined;
  if (replacement !== undefined) return [{ value: replacement, probability: 1 }];
  return pointsOf(value, variables, value.draws.length > 0 ? sidesOf(name, dependentsOf(block, index), variables) : []);
}

/** Only the variables of these names, so that a block's cost does not grow with all those around it. */
function restricted(variables: Variables, names: readonly string[]): Map<string, Value> {
  const own = new Map<string, Value>();
  for (const name of names) if (variables.has(name)) own.set(name, variables.get(name) as Value);
  return own;
}

/**
 * Runs a workload along all of its paths at once, as a Markov reward model. Nothing is sampled, so expected values
 * carry no sampling error, and a branch counts however rare it is.
 */
export class Runner {
  private readonly combiner: Combiner;
  private readonly steps = new Map<object, Map<string, OutcomeStep>>();
  private stepCount = 0;
  /** By their first statement. */
  private readonly longLists = new Map<Statement, OutcomeStep>();
  private readonly cycles = new Map<string, UsageKey & { kind: "cycle" }>();
  private countedPasses = 0;

  constructor(
    private readonly system: System,
    private readonly given: Variables,
    detail: number,
    resolution: Resolution,
  ) {
    this.combiner = new Combiner(detail, resolution);
  }

  run(statements: readonly Statement[], start: SystemState): Outcome {
    const { system, given, combiner } = this;
    this.countedPasses = 0;
    const outcomeBy = (runner: Runner): Outcome => runner.block(statements, new Map())(start);
    return combiner.withLostVariance(outcomeBy(this), () =>
      outcomeBy(new Runner(system, given, 1, { ...combiner.resolution, isOneLump: true })),
    );
  }

  private block(statements: readonly Statement[], variables: Variables): OutcomeStep {
    return (from) => this.combiner.sequence(from, this.stepsOf(statements, variables));
  }

  private pass(body: readonly Statement[], variables: Variables): OutcomeStep {
    const { combiner } = this;
    return (from) => combiner.sequence(from, this.stepsOf(body, variables), combiner.resolution.withinPass);
  }

  private *stepsOf(statements: readonly Statement[], outer: Variables): Iterable<OutcomeStep> {
    const variables = new Map(outer);
    for (let index = 0; index < statements.length; index++) {
      const statement = at(statements, index);
      if (statement.kind !== "let") {
        const list = index % LONG_LIST === 0 ? statements.slice(index, index + LONG_LIST) : [];
        if (list.length === LONG_LIST && list.every(isLiteral)) {
          index += LONG_LIST - 1;
          yield this.longList(list as Action[]);
        } else yield this.placed(statement, variables);
        continue;
      }
      const points = atPlace(statement.place, () => pointsOfLet(statements, index, variables, this.given));
      if (points.length === 1) {
        variables.set(statement.name, at(points, 0).value);
        continue;
      }
      // Branching only as far as the variable is used keeps independent draws from multiplying.
      const dependents = dependentsOf(statements, index);
      index += dependents.length;
      const read = restricted(variables, dependents.flatMap(variablesIn));
      const branch = ({ value }: WeightedValue): OutcomeStep =>
        this.block(dependents, new Map(read).set(statement.name, value));
      yield (from) => this.combiner.drawn(points, (point) => branch(point)(from));
    }
  }

  private placed(statement: Action, variables: Variables): OutcomeStep {
    return (from) => atStatement(statement.place, () => this.stepOf(statement, variables)(from));
  }

  /** A battery's life runs a workload's setup several times. A long one is worked out once, in parts that are kept. */
  private longList(list: readonly Action[]): OutcomeStep {
    return cached(this.longLists, at(list, 0), () =>
      memoized((from) =>
        this.combiner.sequence(
          from,
          list.map((statement) => this.placed(statement, new Map())),
        ),
      ),
    );
  }

  private stepOf(statement: Action, variables: Variables): OutcomeStep {
    const names = variablesIn(statement);
    const values = names.length > 0 ? JSON.stringify(names.map((name) => variables.get(name))) : "";
    if (this.stepCount >= MAX_CACHED_STEPS) {
      this.steps.clear();
      this.stepCount = 0;
    }
    const byValues = cached(this.steps, cacheKeyOf(statement), () => new Map<string, OutcomeStep>());
    return cached(byValues, statement.kind === "call" ? statement.name + values : values, () => {
      this.stepCount++;
      return memoized(this.prepare(statement, restricted(variables, names)));
    });
  }

  private prepare(statement: Action, variables: Variables): OutcomeStep {
    const { system } = this;
    switch (statement.kind) {
      case "call": {
        const bound = bindCall(system, statement, variables);
        return "times" in bound ? this.wait(bound.times) : this.call(bound.target, bound.options);
      }
      case "wait":
        return this.wait(timesOf(statement.time, variables));
      case "set": {
        const { target, options } = bindSet(system, statement, variables);
        return this.calls(options, ({ value }, from) => system.set(from, target, value));
      }
      case "repeat": {
        statement.onEntry?.notify(variables);
        const { counter, body } = statement;
        if (counter !== undefined && body.some((inner) => variablesIn(inner).includes(counter))) {
          return this.either(countsOf(statement.count, variables), ({ value }, from) =>
            this.combiner.sequence(from, this.passes(body, variables, counter, value)),
          );
        }
        const repeat = repeater(this.combiner, this.pass(statement.body, variables));
        return this.either(countsOf(statement.count, variables), ({ value }, from) => repeat(from, value));
      }
      case "for": {
        const repeat = repeater(this.combiner, this.pass(statement.body, variables));
        // The hyperperiod of several tasks can be far longer than any of their periods.
        const [first, second] = statement.body;
        const mayCutFirst = first?.kind === "every" && !second && (first.tasks.length > 1 || !!statement.isInCycle);
        return this.either(timesOf(statement.time, variables), ({ value }, from) =>
          filledWithPasses((count) => repeat(from, count), value, mayCutFirst),
        );
      }
      case "every":
        return this.periodic(statement.tasks, variables);
      case "choose":
      case "if":
        return this.either(branchesOf(statement, variables), ({ value }, from) => this.block(value, variables)(from));
      case "cycle":
        return this.cycle(statement.name, this.block(statement.body, variables));
    }
  }

  /** Passes that read their counter differ, so they cannot be doubled, and each is worked out. */
  private *passes(body: Statement[], variables: Variables, counter: string, count: number): Iterable<OutcomeStep> {
    this.countedPasses += count;
    if (this.countedPasses > MAX_COUNTED_PASSES) {
      throw new WattomataError(`the loops that read their counter have more than ${MAX_COUNTED_PASSES} passes`, {
        nextStep: "Write the passes that are alike as a loop without a counter.",
      });
    }
    for (let pass = 0; pass < count; pass++) yield this.block(body, new Map(variables).set(counter, pass));
  }

  private either<T extends { probability: number }>(
    options: T[],
    go: (option: T, from: ChainState) => Outcome,
  ): OutcomeStep {
    return (from) => this.combiner.oneOf(options, (option) => go(option, from));
  }

  /** A call or a setting, with the values that it may draw. */
  private calls<T extends { probability: number }>(
    options: T[],
    go: (option: T, from: SystemState) => CallResult,
  ): OutcomeStep {
    const { combiner } = this;
    return (start) =>
      combiner.drawn(options, (option) => combiner.fromEachMember(start, (from) => certain(go(option, from))));
  }

  private call(target: DeviceMember<Transition>, options: JointValues[]): OutcomeStep {
    const { system, combiner } = this;
    const step = memoized(this.calls(options, ({ values }, from) => system.call(from, target, values)));
    return (from) => step(combiner.changed(from, (systemState) => system.before(systemState, target)));
  }

  private wait(times: Array<Weighted<number>>): OutcomeStep {
    return this.either(times, ({ value }, from) => {
      const usage: Usage = new Map();
      return certain({ to: from, cost: atPower(this.system.idle(from, value, usage), value), usage });
    });
  }

  private periodic(tasks: readonly PeriodicTask[], variables: Variables): OutcomeStep {
    const bodies = new Map(tasks.map((task) => [task, memoized(this.pass(task.body, variables))]));
    const byOrder = new Map<boolean, Periodic>();
    return (from) => {
      // The order does not matter if each task leaves the devices as it found them.
      const isAnyOrder = [...bodies.values()].every((body) => [...body(from).ends.keys()].every((end) => end === from));
      const schedule = isAnyOrder ? scheduleInAnyOrder : scheduleOf;
      const make = (): Periodic => new Periodic(this.system, this.combiner, schedule(tasks, variables), bodies);
      return cached(byOrder, isAnyOrder, make).run(from);
    };
  }

  private cycle(name: string, body: OutcomeStep): OutcomeStep {
    const counter = cached(this.cycles, name, () => ({ kind: "cycle" as const, name, longest: 0 }));
    return (from) => {
      const outcome = body(from);
      const { energy, time, longest } = totalOf(outcome);
      counter.longest = Math.max(counter.longest, longest);
      addEntry(outcome.usage, counter, { amount: 1, energy, time });
      return outcome;
    };
  }
}
