import { unique } from "../../core/arrays.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import { evaluateFormula } from "../../core/formula/evaluate.js";
import { namesIn } from "../../core/formula/walk.js";
import type { KnownWarning } from "../../core/observer.js";
import { type Observer, silent } from "../../core/observer.js";
import { type Configuration, parseValue, type Value } from "../../core/values.js";
import type { Transition } from "../../device/automaton/types.js";
import { knownName } from "../../model/dataset/names.js";
import { resolveConfiguration } from "../../model/dataset/product-line/resolve.js";
import { unitInName } from "../../model/dataset/unit-names.js";
import { extrapolationsOf } from "../../model/extrapolation.js";
import { asFitted, predictAttribute } from "../../model/predict.js";
import { parametersIn } from "../../model/tree.js";
import type { AttributeModel, Model, Prediction } from "../../model/types.js";
import { unmetParameters } from "../../model/unmet.js";
import { extrapolationWarning, listedValues, withKnownValues } from "../predict/device/range.js";
import { readDomain } from "../workload/domain.js";
import { axisOf, type SearchAxis } from "./axis.js";
import { solve } from "./solve.js";
import type { EvaluatedSettings, Figure, Goal, OptimizeOptions, Optimum } from "./types.js";

export interface ModelOptimum extends Optimum {
  /** For one goal: the best choice's attributes, with their 95 % prediction intervals. */
  predictions?: Record<string, Prediction>;
}

interface Target extends Figure {
  attribute: AttributeModel;
  /** The call that it belongs to, if any. */
  call?: Transition;
  /** The values that each of its parameters may take. */
  values: ReadonlyMap<string, readonly Value[]>;
}

const MAX_TRIALS = 100_000;
/** In Kconfig, an option that is unset is as good as off. */
const OFF = "n";

/** An attribute goes by its own name where no other subject has one of that name. */
function targetsOf(model: Model): Target[] {
  const all = model.subjects.flatMap(({ name, attributes }) => attributes.map((attribute) => ({ name, attribute })));
  return all.map(({ name: subject, attribute }) => {
    const isAlone = !model.automaton && all.filter((other) => other.attribute.name === attribute.name).length === 1;
    const prefix = isAlone ? "" : `${subject}.`;
    const listed = model.automaton && attribute.domain.size === 0 ? listedValues(model.automaton, subject) : undefined;
    return {
      name: prefix + attribute.name,
      label: prefix + unitInName(attribute.name).label,
      unit: attribute.unit,
      attribute: withKnownValues(model, subject, attribute),
      call: model.automaton?.transitions.get(subject),
      values: listed ?? attribute.domain,
    };
  });
}

/** Settings are those after the call, so they decide a guard only if the call changes nothing that it reads. */
function checkGuard({ name, guard, arguments: args, setParameters }: Transition, settings: Configuration): void {
  const isChanged = (read: string): boolean =>
    setParameters.has(read) || args.some((argument) => argument.parameter === read && argument.name !== read);
  if (!guard || namesIn(guard).some((read) => isChanged(read) || !settings.has(read))) return;
  if (evaluateFormula(guard, { name: (read) => settings.get(read) }) !== 0) return;
  throw new WattomataError(`the guard of ${name} does not hold`, { nextStep: "Choose other values." });
}

class ModelProblem {
  readonly maxTrials = MAX_TRIALS;
  readonly figures: Target[];
  readonly settings: Figure[];
  private readonly fixed: Configuration;

  constructor(
    private readonly model: Model,
    private readonly options: OptimizeOptions,
  ) {
    this.figures = targetsOf(model);
    const names = unique(
      this.figures.flatMap(({ values, attribute }) => [...values.keys(), ...parametersIn(attribute.node)]),
    );
    this.settings = names.map((name) => ({ name, unit: model.parameterUnits.get(name) }));
    this.fixed = new Map(
      Array.from(options.set ?? [], ([name, text]) => [this.parameter(name), this.numbered(name, parseValue(text))]),
    );
  }

  defaultGoal(): Goal {
    const [only, other] = this.figures;
    if (only && !other) return { figure: only.name, maximize: only.attribute.minimize === false };
    throw new UsageError("the model has several attributes, and there is no workload", {
      nextStep: `Name a workload, or a goal, as in --minimize ${only?.name}.`,
    });
  }

  /** The parameters that matter to what is read. To a second predictor all do, and in Kconfig one may need any other. */
  axesFor(read: readonly string[]): SearchAxis[] {
    const targets = this.targetsIn(read);
    const vary = new Map(Array.from(this.options.vary ?? [], ([name, text]) => [this.parameter(name), text]));
    const relevant = targets.flatMap(({ attribute, values }) =>
      this.model.productLine || (attribute.fitted?.second && !this.options.formulaOnly)
        ? [...values.keys()]
        : parametersIn(attribute.node),
    );
    const named = read.filter((name) => this.settings.some((setting) => setting.name === name));
    const axes = unique([...relevant, ...named, ...vary.keys()])
      .filter((name) => !this.fixed.has(name))
      .map((name) => this.axis(name, vary.get(name), targets));
    if (axes.length > 0) return axes;
    throw new WattomataError(`no parameter that is left to choose changes ${read.join(" or ")}`, {
      nextStep: "Choose another goal, or fix fewer parameters.",
    });
  }

  candidate(chosen: Configuration): EvaluatedSettings {
    const wanted = new Map([...this.fixed, ...chosen]);
    const { productLine } = this.model;
    const settings = productLine ? resolveConfiguration(productLine, wanted) : wanted;
    const overridden = [...this.fixed]
      .filter(([name, value]) => (settings.get(name) ?? OFF) !== value)
      .map(([name]) => name);
    return { settings, figure: (name) => this.predict(name, settings).value, overridden, unsetAs: productLine && OFF };
  }

  predict(name: string, settings: Configuration): Prediction {
    const [target] = this.targetsIn([name]);
    if (target?.call) checkGuard(target.call, settings);
    return target ? predictAttribute(target.attribute, settings, this.options) : { value: Number.NaN };
  }

  warningsAt(settings: Configuration, read: readonly string[]): KnownWarning[] {
    return this.targetsIn(read).flatMap(({ name, attribute }): KnownWarning[] => {
      const { verdict } = attribute.quality ?? {};
      // In Kconfig, an option that is out of sight is unset in the measurements too.
      const unmet = this.model.productLine ? [] : unmetParameters(attribute.node, asFitted(attribute, settings));
      return [
        ...extrapolationsOf(attribute, settings).map((found) => extrapolationWarning(this.model, found, name)),
        ...unmet.map((parameter) => ({
          code: "unset-parameter" as const,
          message: `${parameter} is unset or no number, so the model gives only a typical value for ${name}`,
          nextStep: "Check the settings.",
        })),
        ...(verdict?.grade === "poor"
          ? [{ code: "poor-model" as const, message: `${name} has a poor model`, nextStep: verdict.text }]
          : []),
      ];
    });
  }

  private targetsIn(read: readonly string[]): Target[] {
    return this.figures.filter(({ name }) => read.includes(name));
  }

  private parameter(name: string): string {
    return knownName(
      name,
      this.settings.map((setting) => setting.name),
      "parameter",
    );
  }

  /** Models read the number that the automaton's `enum` gives a name. */
  private numbered(parameter: string, value: Value): Value {
    const names = this.model.automaton?.parameters.get(parameter)?.enum;
    return typeof value === "string" ? (names?.get(value) ?? value) : value;
  }

  private axis(name: string, text: string | undefined, targets: readonly Target[]): SearchAxis {
    if (text) {
      const domain = readDomain(text);
      if (domain.timePower !== 0)
        throw new UsageError(`${name} is a plain number`, { nextStep: "Leave out the unit." });
      return axisOf(
        name,
        "values" in domain ? { ...domain, values: domain.values.map((value) => this.numbered(name, value)) } : domain,
      );
    }
    const knowing = [...targets, ...this.figures].find(({ values }) => values.has(name));
    const values = [...(knowing?.values.get(name) ?? [])];
    if (values.length > 0) return axisOf(name, { values, timePower: 0 });
    throw new UsageError(`the model does not say which values ${name} takes`, {
      nextStep: `Add --vary ${name}=1..10, or --set ${name}=1.`,
    });
  }
}

/** The parameters that give a model's attributes their best values, among those measured unless told otherwise. */
export function optimizeModel(model: Model, options: OptimizeOptions = {}, observer: Observer = silent): ModelOptimum {
  const problem = new ModelProblem(model, options);
  const optimum = solve(problem, options, observer);
  const [best] = optimum.choices;
  if (!best || optimum.goals.length > 1) return optimum;
  const settings = new Map(Object.entries(best.settings));
  const names = Object.keys(best.figures).filter((name) => problem.figures.some((figure) => figure.name === name));
  return { ...optimum, predictions: Object.fromEntries(names.map((name) => [name, problem.predict(name, settings)])) };
}
