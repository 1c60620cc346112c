import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { atPlace, WattomataError } from "../../../core/errors.js";
import type { Transition } from "../../../device/automaton/types.js";
import { sidesOf } from "../../workload/jumps.js";
import type { PeriodicTask, Statement, StatementOf, Variables, WeightedValue } from "../../workload/types.js";
import { type JointValues, pointsOf } from "../../workload/values.js";
import { endOfUse, variablesIn } from "../../workload/walk.js";
import { bindCall, bindSet, branchesOf, countsOf, timesOf } from "./bind.js";
import { filledWithPasses } from "./fill.js";
import type { Resolution } from "./limits.js";
import { atPower, type Component } from "./mixture.js";
import { Combiner, memoized, type Outcome, type OutcomeStep, totalOf } from "./outcome.js";
import { Periodic } from "./periodic.js";
import { repeater } from "./repeat.js";
import { scheduleForCost } from "./schedule.js";
import type { ChainState, SystemState, Weighted } from "./states.js";
import type { CallResult, DeviceMember, System } from "./system.js";
import { addEntry, type Usage, type UsageKey } from "./usage.js";

const MAX_COUNTED_PASSES = 100_000;

type Action = Exclude<Statement, { kind: "let" }>;

function certain({ to, cost, usage }: { to: ChainState; cost: Component; usage: Usage }): Outcome {
  return { ends: new Map([[to, [cost]]]), usage };
}

/** The values of a `let` in `block`. `given` takes the place of those at the top level. */
export function pointsOfLet(
  statement: StatementOf<"let">,
  block: readonly Statement[],
  variables: Variables,
  given: Variables,
): WeightedValue[] {
  const { name, value, topLevel } = statement;
  const replacement = topLevel ? given.get(name) : undefined;
  if (replacement !== undefined) return [{ value: replacement, probability: 1 }];
  return pointsOf(
    value,
    variables,
    value.draws.length > 0 ? sidesOf(name, block.slice(block.indexOf(statement) + 1), variables) : [],
  );
}

/**
 * Runs a workload along all of its paths at once, as a Markov reward model. Nothing is sampled, so expected values
 * carry no sampling error, and a branch counts however rare it is.
 */
export class Runner {
  private readonly combiner: Combiner;
  private readonly steps = new Map<Statement, Map<string, OutcomeStep>>();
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
    const outcomeBy = (runner: Runner): Outcome => runner.block(statements, new Map())(start);
    return combiner.withLostVariance(outcomeBy(this), () =>
      outcomeBy(new Runner(system, given, 1, { ...combiner.resolution, isOneLump: true })),
    );
  }

  private block(statements: readonly Statement[], variables: Variables): OutcomeStep {
    return (from) => this.combiner.sequence(from, this.stepsOf(statements, variables));
  }

  private *stepsOf(statements: readonly Statement[], outer: Variables): Iterable<OutcomeStep> {
    let variables = outer;
    for (let index = 0; index < statements.length; index++) {
      const statement = at(statements, index);
      if (statement.kind !== "let") {
        yield this.stepOf(statement, variables);
        continue;
      }
      const before = variables;
      const points = atPlace(statement.place, () => pointsOfLet(statement, statements, before, this.given));
      const holding = ({ value }: WeightedValue): Variables => new Map(before).set(statement.name, value);
      if (points.length === 1) {
        variables = holding(at(points, 0));
        continue;
      }
      // Branching only as far as the variable is used keeps independent draws from multiplying.
      const reach = statements.slice(index + 1, endOfUse(statements, index));
      index += reach.length;
      yield (from) => this.combiner.drawn(points, (point) => this.block(reach, holding(point))(from));
    }
  }

  private stepOf(statement: Action, variables: Variables): OutcomeStep {
    const key = JSON.stringify(variablesIn(statement).map((name) => variables.get(name)));
    const byValues = cached(this.steps, statement, () => new Map<string, OutcomeStep>());
    return cached(byValues, key, () => {
      const step = atPlace(statement.place, () => this.prepare(statement, variables));
      return memoized((from) => atPlace(statement.place, () => step(from)));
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
        statement.onEntry?.(variables);
        const { counter, body } = statement;
        if (counter !== undefined && body.some((inner) => variablesIn(inner).includes(counter))) {
          return this.either(countsOf(statement.count, variables), ({ value }, from) =>
            this.combiner.sequence(from, this.passes(body, variables, counter, value)),
          );
        }
        const repeat = repeater(this.combiner, this.block(statement.body, variables));
        return this.either(countsOf(statement.count, variables), ({ value }, from) => repeat(from, value));
      }
      case "for": {
        const repeat = repeater(this.combiner, this.block(statement.body, variables));
        // The hyperperiod of several tasks can be far longer than any of their periods.
        const isHyperperiod = statement.body.some((inner) => inner.kind === "every" && inner.tasks.length > 1);
        return this.either(timesOf(statement.time, variables), ({ value }, from) =>
          filledWithPasses((count) => repeat(from, count), value, isHyperperiod && statement.body.length === 1),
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
    const bodies = new Map(tasks.map((task) => [task, memoized(this.block(task.body, variables))]));
    const periodic = new Periodic(this.system, this.combiner, scheduleForCost(tasks, variables), bodies);
    return (from) => periodic.run(from);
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
