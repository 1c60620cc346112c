// A run that a model learned from a log can be called in a workload, and stands for its own learned workload.
import { cached } from "../../core/cached.js";
import { atPlace, WattomataError } from "../../core/errors.js";
import { writableText } from "../../core/workload-text.js";
import type { RunModel, RunParameter } from "../../model/behaviour/types.js";
import { constant } from "../workload/expression.js";
import { parseWorkload } from "../workload/parse.js";
import type { Expression, Statement, StatementOf, Variable, Variables, Workload } from "../workload/types.js";
import { rewriteCalls } from "../workload/walk.js";
import { expressionOf } from "./device/arguments.js";
import { operandsByName } from "./named-operands.js";
import type { NamedModel } from "./types.js";

/** It hears of the values with which each run is entered. */
export type RunListener = (run: RunModel, variables: Variables) => void;

const reading = (name: string): Expression => ({ formula: { kind: "name", name }, draws: [], timePower: 0 });

class Expander {
  /** The top-level variables, and the runs' parameters that only options give. */
  readonly variables: Map<string, Variable>;
  private readonly bodies = new Map<RunModel, Statement[]>();

  constructor(
    private readonly models: readonly NamedModel[],
    workload: Workload,
    private readonly given: readonly string[],
    private readonly listener: RunListener,
  ) {
    this.variables = new Map(workload.variables);
  }

  expand(call: StatementOf<"call">): Statement {
    const found = this.models.flatMap(({ name: device, model }) =>
      (model.runs ?? [])
        .filter(({ name }) => [writableText(name), `${device}.${writableText(name)}`].includes(call.name))
        .map((run) => ({ device, run })),
    );
    const [only, other] = found;
    if (!only) return call;
    if (other) {
      const nextStep = `Write ${found.map(({ device }) => `${device}.${call.name}`).join(" or ")}.`;
      throw new WattomataError(`several models have the run "${call.name}"`, { place: call.place, nextStep });
    }
    return atPlace(call.place, () => this.inlined(call, only.run, only.device));
  }

  private inlined({ name, operands, place }: StatementOf<"call">, run: RunModel, device: string): Statement {
    const given = operandsByName(
      name,
      run.parameters.map(({ variable }) => variable),
      operands,
    );
    const values = run.parameters.flatMap((parameter, index) => {
      const operand = given[index];
      const value = operand
        ? expressionOf(operand, { name: parameter.name, values: [] })
        : this.implied(parameter, run);
      return value ? { name: parameter.variable, value } : [];
    });
    const declare = (name: string, value: Expression): Statement => ({
      kind: "let",
      place,
      name,
      value,
      topLevel: false,
    });
    const block = (body: Statement[]): StatementOf<"repeat"> => ({ kind: "repeat", place, count: constant(1), body });
    // All arguments are worked out before any parameter hides a variable of the caller's. No variable's name has a blank.
    return block([
      ...values.map(({ name, value }) => declare(`argument ${name}`, value)),
      ...values.map(({ name }) => declare(name, reading(`argument ${name}`))),
      {
        ...block(this.bodyOf(run, device)),
        onEntry: { names: values.map(({ name }) => name), notify: (variables) => this.listener(run, variables) },
      },
    ]);
  }

  /** A parameter that the call leaves out has the value of the top-level variable or the option of its name. */
  private implied({ name, variable, isRead, whenUnset }: RunParameter, run: RunModel): Expression | undefined {
    const source = [variable, name].find((spelling) => this.variables.has(spelling) || this.given.includes(spelling));
    if (source !== undefined) {
      if (cached(this.variables, source, () => ({ timePower: 0 })).timePower === 0) return reading(source);
      throw new WattomataError(`${run.name} takes ${source} as a plain number`, { nextStep: "Leave out its unit." });
    }
    if (whenUnset !== undefined) return constant(whenUnset);
    if (!isRead) return undefined;
    const needed = run.parameters.filter((parameter) => parameter.isRead);
    throw new WattomataError(`the run ${run.name} needs a value for ${variable}`, {
      nextStep: `Write ${run.name}(${needed.map((own) => `${own.variable} = ${own.values[0]}`).join(", ")}), or add --set ${variable}=….`,
    });
  }

  private bodyOf(run: RunModel, device: string): Statement[] {
    return cached(this.bodies, run, () => {
      const declarations = run.parameters.map(({ variable }) => `let ${variable} = 0; `).join("");
      const { statements } = parseWorkload(declarations + run.workload, `the workload of ${run.name}`);
      const own = statements
        .slice(run.parameters.length)
        .map((statement) => (statement.kind === "let" ? { ...statement, topLevel: false } : statement));
      return this.models.length > 1 ? rewriteCalls(own, (call) => ({ ...call, name: `${device}.${call.name}` })) : own;
    });
  }
}

/** The workload with each call of a run replaced by that run's statements. `given` names the values that options set. */
export function withRunsExpanded(
  workload: Workload,
  models: readonly NamedModel[],
  given: readonly string[],
  listener: RunListener,
): Workload {
  if (!models.some(({ model }) => model.runs)) return workload;
  const expander = new Expander(models, workload, given, listener);
  const statements = rewriteCalls(workload.statements, (call) => expander.expand(call));
  const { variables } = expander;
  const place = statements[0]?.place ?? { file: "workload" };
  const added = [...variables.keys()]
    .filter((name) => !workload.variables.has(name))
    .map((name): Statement => ({ kind: "let", place, name, value: constant(0), topLevel: true }));
  return { statements: [...added, ...statements], variables };
}
