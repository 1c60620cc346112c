// What dfatool's --export-energymodel writes.

import { WattomataError } from "../../../core/errors.js";
import type { JsonObject } from "../../../core/json.js";
import type { Observer } from "../../../core/observer.js";
import { compareValues } from "../../../core/values.js";
import { initialPosition, normalise } from "../../../device/automaton/step.js";
import type { Automaton, Transition } from "../../../device/automaton/types.js";
import { DURATION, ENERGY, POWER, SOURCE_STATE, TIMEOUT } from "../../../model/dataset/types.js";
import type { ModelNode } from "../../../model/nodes.js";
import { findAttribute } from "../../../model/predict.js";
import { parametersIn } from "../../../model/tree.js";
import type { Model, SubjectModel } from "../../../model/types.js";
import { warn } from "../../export-warnings.js";
import type { Exporter } from "../../exporter.js";
import { fixedSettings } from "../../fixed-settings.js";
import { needsPower } from "../../model-view/attention.js";
import { listed } from "../../quantity.js";
import { argumentPlaceholders, beforeCall, specialise } from "./call-node.js";
import { DFATOOL_ATTRIBUTES, dfatoolNode, warnOfLimitations } from "./node.js";

/** How dfatool writes what it has not measured. */
const UNMEASURED = { type: "static", value: 0, n_samples: null };

/** dfatool's pta-workload.py runs a state's formula only if it takes one argument, which it need not read. */
const STATE_ARGUMENTS = ["function_arg(0)"];

interface Context {
  model: Model;
  automaton: Automaton;
  /** What was written as unmeasured, so far. */
  missing: Set<string>;
}

type Owner = Pick<SubjectModel, "name" | "kind">;

function entryOf(
  context: Context,
  owner: Owner,
  wanted: string,
  convert = (node: ModelNode): ModelNode => node,
  placeholders: string[] = [],
): JsonObject {
  const { name, factor } = DFATOOL_ATTRIBUTES.get(wanted) as { name: string; factor: number };
  const attribute = findAttribute(context.model, owner.name, wanted, owner.kind);
  if (!attribute) {
    if (owner.kind !== "state" || needsPower(context.automaton, owner.name))
      context.missing.add(`the ${name} of ${owner.name}`);
    return UNMEASURED;
  }
  const node = convert(attribute.node);
  const parameters = [...context.automaton.parameters.keys()].sort(compareValues);
  const foreign = parametersIn(node).find((read) => !parameters.includes(read) && !placeholders.includes(read));
  if (foreign !== undefined) {
    throw new WattomataError(
      `the ${name} of ${owner.name} depends on "${foreign}", which is neither a parameter of the automaton nor an argument`,
      {
        nextStep: "Fit the model without it, or use --format dfatool-model.",
      },
    );
  }
  return dfatoolNode(attribute, node, factor, { parameters, arguments: placeholders });
}

/** One entry for each source state. */
function entriesOf(context: Context, transition: Transition): JsonObject[] {
  const { automaton } = context;
  const { name, edges, interrupt, arguments: list } = transition;
  const settings = fixedSettings(automaton, transition);
  return [...edges].map(([origin, destination]) => {
    const convert = (node: ModelNode): ModelNode =>
      beforeCall(specialise(node, new Map([[SOURCE_STATE, origin]])), automaton, transition);
    const entry = (wanted: string): JsonObject =>
      entryOf(context, { name, kind: "transition" }, wanted, convert, argumentPlaceholders(transition));
    return {
      name,
      origin,
      destination,
      is_interrupt: interrupt !== undefined,
      arguments: list.map((argument) => argument.name),
      argument_values: list.map(({ values, parameter }) =>
        parameter === undefined ? values : values.map((value) => normalise(automaton, parameter, value)),
      ),
      argument_combination: transition.combination,
      arg_to_param_map: Object.fromEntries(
        list.flatMap(({ parameter }, index) => (parameter === undefined ? [] : [[index, parameter]])),
      ),
      set_param: settings.size > 0 ? Object.fromEntries(settings) : null,
      duration: entry(DURATION),
      energy: entry(ENERGY),
      timeout: interrupt ? entry(TIMEOUT) : UNMEASURED,
    };
  });
}

function warnOfAutomaton({ automaton: { parameters, transitions }, missing }: Context, observer: Observer): void {
  if (missing.size > 0) {
    warn(
      observer,
      "unmodelled",
      `there is no model for ${listed([...missing], 3)}, which dfatool will take as 0`,
      "Measure what is missing before you rely on dfatool's predictions.",
    );
  }
  const normalised = [...parameters.values()]
    .filter((parameter) => parameter.enum || parameter.formula)
    .map(({ name }) => name);
  if (normalised.length > 0) {
    warn(
      observer,
      "left-out",
      `the file holds the normalised values of ${listed(normalised, 3)}`,
      "In a workload, pass those numbers and not the driver's constants.",
    );
  }
  const guarded = [...transitions.values()].filter(({ guard }) => guard).map(({ name }) => name);
  if (guarded.length > 0) {
    warn(
      observer,
      "left-out",
      `the file has no place for the guard of ${listed(guarded, 3)}`,
      "dfatool will allow these calls with any settings.",
    );
  }
}

export const energyModelExporter: Exporter = {
  export(model, _, observer) {
    const { automaton } = model;
    if (!automaton) {
      throw new WattomataError("an energy model needs an automaton, and this model has none", {
        nextStep: "Fit it to a measurement, or use --format dfatool-model.",
      });
    }
    const context: Context = { model, automaton, missing: new Set() };
    const names = [...automaton.parameters.keys()];
    const initial = initialPosition(automaton).parameters;
    const json = {
      parameters: names,
      initial_param_values: names.map((name) => initial.get(name) ?? null),
      accepting_states: null,
      state: Object.fromEntries(
        [...automaton.states.keys()].map((name) => [
          name,
          { name, power: entryOf(context, { name, kind: "state" }, POWER, undefined, STATE_ARGUMENTS) },
        ]),
      ),
      transitions: [...automaton.transitions.values()].flatMap((transition) => entriesOf(context, transition)),
    };
    warnOfLimitations(model, observer);
    warnOfAutomaton(context, observer);
    return [{ name: "energymodel.json", content: `${JSON.stringify(json)}\n` }];
  },
};
