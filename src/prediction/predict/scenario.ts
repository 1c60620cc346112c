import { at, unique } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";
import { atPlace, UsageError, WattomataError } from "../../core/errors.js";
import type { KnownWarning } from "../../core/observer.js";
import { didYouMean } from "../../core/suggest.js";
import type { Value } from "../../core/values.js";
import { coverageWarnings, fitWarnings } from "../../model/behaviour/coverage.js";
import type { RunModel } from "../../model/behaviour/types.js";
import type { Model } from "../../model/types.js";
import { readConstant } from "../workload/domain.js";
import { constant } from "../workload/expression.js";
import type { Statement, Variables, Workload } from "../workload/types.js";
import { allStatements } from "../workload/walk.js";
import { Device } from "./device/device.js";
import type { CostChoice } from "./device/stateless.js";
import { bindSet } from "./engine/bind.js";
import { type Resolution, resolutionsFor, TooManyCombinationsError } from "./engine/limits.js";
import type { Outcome } from "./engine/outcome.js";
import { Runner } from "./engine/run.js";
import type { SystemState } from "./engine/states.js";
import { System } from "./engine/system.js";
import { addRunScatters, type RunScatters } from "./run-scatter.js";
import { withRunsExpanded } from "./runs.js";
import type { NamedModel, WorkloadOptions } from "./types.js";

export type Models = Model | readonly NamedModel[];

/** Runs statements from the start, with given values. Runs of the same statements share their work. */
export type ScenarioRun = (statements: readonly Statement[]) => Outcome;

const LOOPS: ReadonlyArray<Statement["kind"]> = ["repeat", "for", "every", "cycle"];

/** A model under its automaton's name, spelled so that a workload can use it. */
export function named(model: Model): NamedModel {
  return { name: (model.automaton?.name ?? "device").replace(/[^\p{L}\d_]|^(?=\d)/gu, "_"), model };
}

function systemOf(all: readonly NamedModel[], { formulaOnly }: WorkloadOptions, costs?: CostChoice): System {
  const twice = all.find(({ name }, index) => all.findIndex((other) => other.name === name) < index);
  if (twice) {
    throw new UsageError(`two models are called "${twice.name}"`, { nextStep: "Name each, as in left=model.json." });
  }
  const hasNoIdlePower = all.some(({ model }) => model.automaton);
  return new System(all.map(({ name, model }) => new Device(name, model, { formulaOnly, hasNoIdlePower, costs })));
}

/** A workload on its devices. */
export class Scenario {
  readonly system: System;
  /** With the calls of runs expanded. */
  readonly workload: Workload;
  /** What is doubtful about the runs that the latest runner has entered. */
  readonly runWarnings = new Map<string, KnownWarning>();
  /** Of the same runs. */
  readonly runScatters: RunScatters = new Map();
  /** From `options.set`: values of variables, and first values of parameters. */
  readonly given: Variables;
  private readonly entered = new Set<RunModel>();
  private readonly resolutions: readonly Resolution[];

  constructor(
    models: Models,
    workload: Workload,
    readonly options: WorkloadOptions,
    costs?: CostChoice,
  ) {
    const all = "subjects" in models ? [named(models)] : models;
    this.system = systemOf(all, options, costs);
    this.workload = withRunsExpanded(workload, all, [...(options.set?.keys() ?? [])], (run, variables) => {
      for (const [key, warning] of coverageWarnings(run, variables))
        cached(this.runWarnings, `${run.name} ${key}`, () => warning);
      if (this.entered.has(run)) return;
      this.entered.add(run);
      for (const { model } of all.filter(({ model }) => model.runs?.includes(run))) {
        for (const warning of fitWarnings(model, run)) this.runWarnings.set(warning.message, warning);
        addRunScatters(this.runScatters, model, run);
      }
    });
    const statements = allStatements(this.workload.statements);
    this.checkCalls(statements);
    const hasLoop = statements.some(({ kind }) => LOOPS.includes(kind));
    this.resolutions = resolutionsFor(hasLoop, statements.length);
    this.given = new Map(Array.from(options.set ?? [], ([name, text]) => [name, this.readValue(name, text)]));
  }

  /** The power of seconds of a top-level variable, or 0 for a parameter. Any other name is a wrong call. */
  timePowerOf(name: string): number {
    const variable = this.workload.variables.get(name);
    if (variable) return variable.timePower;
    const parameters = this.system.devices.flatMap((device) =>
      [...device.automaton.parameters.keys()].flatMap((parameter) => [parameter, `${device.name}.${parameter}`]),
    );
    if (parameters.includes(name)) return 0;
    throw new UsageError(`"${name}" is neither a top-level variable of the workload nor a parameter`, {
      nextStep: didYouMean(name, unique([...this.workload.variables.keys(), ...parameters])),
    });
  }

  checkUnit(name: string, timePower: number): void {
    const wanted = this.timePowerOf(name);
    if (timePower === wanted) return;
    throw new UsageError(`${name} is ${wanted === 0 ? "a plain number" : "a quantity with a unit"}`, {
      nextStep: wanted === 0 ? "Leave out the unit." : "Give it a unit, as the workload does.",
    });
  }

  start(values: Variables): SystemState {
    let systemState = this.system.start();
    for (const [parameter, value] of values) {
      if (this.workload.variables.has(parameter)) continue;
      const { target, options } = bindSet(this.system, { parameter, value: constant(value) }, new Map());
      systemState = this.system.withParameter(systemState, target, at(options, 0).value);
    }
    return systemState;
  }

  /** `detail` is the number of components that describe a distribution's shape. Means need few. */
  runner(detail: number, chosen: Variables = new Map()): ScenarioRun {
    for (const ofRuns of [this.entered, this.runWarnings, this.runScatters]) ofRuns.clear();
    const values = new Map([...this.given, ...chosen]);
    const start = this.start(values);
    const runners = this.resolutions.map((resolution) => new Runner(this.system, values, detail, resolution));
    const finest = (statements: readonly Statement[]): Outcome => {
      try {
        return at(runners, 0).run(statements, start);
      } catch (error) {
        if (!(error instanceof TooManyCombinationsError) || runners.length === 1) throw error;
        runners.shift();
        return finest(statements);
      }
    };
    const outcomes = new Map<readonly Statement[], Outcome>();
    return (statements) => cached(outcomes, statements, () => finest(statements));
  }

  private readValue(name: string, text: string): Value {
    const { value, timePower } = readConstant(text);
    this.checkUnit(name, timePower);
    return value;
  }

  /** A misspelt call is found even in a branch that these values never take. */
  private checkCalls(statements: readonly Statement[]): void {
    const checked = new Set(["wait"]);
    for (const statement of statements) {
      if (statement.kind !== "call" || checked.has(statement.name)) continue;
      const { name, place } = statement;
      checked.add(name);
      atPlace(place, () => {
        if (this.system.findCall(name)) return;
        const error = this.system.unknownCall(name);
        if (!/^_?(?:delay|[um]?sleep|pause|wait)/i.test(name)) throw error;
        throw new WattomataError(error.reason, { nextStep: `${error.nextStep} To let time pass, write wait(5 s).` });
      });
    }
  }
}
