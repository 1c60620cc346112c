// A model of a log or a table has no automaton. It runs a workload as a device with one state, where any call may follow any other.
import { at, unique } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import { type BaseUnit, parseUnit } from "../../../core/units.js";
import type { Configuration, Value } from "../../../core/values.js";
import { writableText } from "../../../core/workload-text.js";
import type { Automaton, Transition } from "../../../device/automaton/types.js";
import { DURATION, ENERGY, POWER } from "../../../model/dataset/types.js";
import { UNSET_KEY } from "../../../model/evaluate.js";
import { parametersIn } from "../../../model/tree.js";
import type { AttributeModel, Model, SubjectModel } from "../../../model/types.js";

export const IDLE_STATE = "idle";

/** The attributes of a subject that stand for a call's duration and energy, under those names. */
export type CostChoice = (subject: SubjectModel) => AttributeModel[];

function attributeIn({ name, attributes }: SubjectModel, base: BaseUnit, usual: RegExp, as: string): AttributeModel[] {
  const all = attributes.filter(({ unit }) => parseUnit(unit ?? "")?.base === base);
  const preferred = all.length > 1 ? all.filter((attribute) => usual.test(attribute.name)) : all;
  if (all.length === 0) return [];
  if (preferred.length === 1) return [{ ...at(preferred, 0), name: as }];
  const names = all.map((attribute) => attribute.name).join(", ");
  throw new WattomataError(`it is not clear which of ${names} is the ${as.replace(/_.*/, "")} of ${name}`, {
    nextStep: "Fit the model with --observe and only one of them.",
  });
}

const byUnit: CostChoice = (subject) => [
  ...attributeIn(subject, "s", /^(?:latency|duration)/i, DURATION),
  ...attributeIn(subject, "J", /^energy(?!_above)/i, ENERGY),
];

function automatonOf({ subjects, runs = [] }: Model): Automaton {
  const calls = [
    ...subjects.map(({ name, attributes }) => ({
      name,
      arguments: attributes.flatMap(({ domain, node }) => [...domain.keys(), ...parametersIn(node)]),
    })),
    ...runs.flatMap((run) => run.calls),
  ];
  const transitions = unique(calls.map(({ name }) => name)).map((name): [string, Transition] => {
    const names = unique(calls.flatMap((call) => (call.name === name ? call.arguments : [])));
    const transition: Transition = {
      name,
      edges: new Map([[IDLE_STATE, IDLE_STATE]]),
      arguments: names.map((argument) => ({ name: argument, values: [] })),
      combination: "cartesian",
      setParameters: new Map(),
      returnValues: [],
    };
    return [writableText(name), transition];
  });
  return {
    name: "device",
    source: "",
    parameters: new Map(),
    states: new Map([[IDLE_STATE, { name: IDLE_STATE }]]),
    transitions: new Map(transitions),
    codegen: { prefix: "", includes: [], flags: [], setup: [], reset: [] },
  };
}

/** What a call's models see: the arguments that are set. */
export function statelessConfiguration(transition: Transition, args: readonly Value[]): Configuration {
  const all = transition.arguments.map(({ name }, index) => [name, at(args, index)] as const);
  return new Map(all.filter(([, value]) => value !== UNSET_KEY));
}

export interface StatelessOptions {
  /** Other devices account for the time between its calls. */
  hasNoIdlePower?: boolean;
  costs?: CostChoice;
}

export function withOneState(model: Model, { hasNoIdlePower, costs = byUnit }: StatelessOptions): Model {
  const calls = model.subjects.map(
    (subject): SubjectModel => ({ ...subject, kind: "transition", attributes: costs(subject) }),
  );
  if (model.subjects.some(({ kind }) => kind === "state")) {
    throw new WattomataError("this model has states but no automaton, so it cannot run a workload", {
      nextStep: "Fit its segments with --dfa FILE.",
    });
  }
  if (calls.every(({ attributes }) => attributes.length === 0)) {
    throw new WattomataError("this model has no automaton, and no attribute with a unit of time or energy to add up", {
      nextStep: "Fit it with the unit, as in --column latency=us, or use `wattomata eval`.",
    });
  }
  const free: AttributeModel = { name: POWER, node: { type: "static", value: 0 }, domain: new Map() };
  const idle: SubjectModel = { name: IDLE_STATE, kind: "state", attributes: hasNoIdlePower ? [free] : [] };
  return { ...model, subjects: [idle, ...calls], automaton: automatonOf(model) };
}
