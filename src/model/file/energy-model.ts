import * as z from "zod";
import { parseAutomaton } from "../../automaton/read.js";
import type { Automaton, Transition } from "../../automaton/types.js";
import { at, groupBy, unique } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { checkShape, damagedAt, isJsonObject, type JsonObject, membersOf } from "../../core/json.js";
import { mean } from "../../core/statistics.js";
import { compareValues } from "../../core/values.js";
import { argumentNames, nameBefore } from "../../dataset/call-parameters.js";
import { DURATION, ENERGY, POWER, SOURCE_STATE, TIMEOUT } from "../../dataset/types.js";
import type { ModelNode } from "../nodes.js";
import { scaleNode } from "../scale.js";
import type { AttributeModel, Model, SubjectModel } from "../types.js";
import { foreignModel, readParameterNames, readTree } from "./dfatool-model.js";
import type { NodeContext } from "./read-node.js";

const entrySchema = z.object({
  name: z.string(),
  origin: z.string(),
  destination: z.string(),
  is_interrupt: z.boolean().nullish(),
  arguments: z.array(z.string()).nullish(),
  argument_values: z.array(z.array(z.unknown())).nullish(),
  argument_combination: z.string().nullish(),
  arg_to_param_map: z.record(z.string(), z.string()).nullish(),
  set_param: z.unknown().optional(),
  duration: z.unknown().optional(),
  energy: z.unknown().optional(),
  timeout: z.unknown().optional(),
});

type Entry = z.output<typeof entrySchema>;

/** dfatool's units are µs, pJ and µW. */
const CALL_ATTRIBUTES = [
  { key: "duration", name: DURATION, unit: "s", scale: 1e-6 },
  { key: "energy", name: ENERGY, unit: "J", scale: 1e-12 },
  { key: "timeout", name: TIMEOUT, unit: "s", scale: 1e-6 },
] as const;
const MICROWATT = 1e-6;

function describeCall(entries: Entry[]): JsonObject {
  const first = at(entries, 0);
  const leaving = entries.filter(({ origin, destination }) => origin !== destination);
  const loop = entries.filter(({ origin, destination }) => origin === destination).map(({ origin }) => origin);
  const [dst, other] = unique(leaving.map(({ destination }) => destination));
  if (other !== undefined) throw damagedAt(`transitions.${first.name}`, `it leads both to ${dst} and to ${other}`);
  return {
    ...(dst === undefined ? {} : { src: leaving.map(({ origin }) => origin), dst }),
    ...(loop.length === 0 ? {} : { loop }),
    is_interrupt: first.is_interrupt,
    argument_combination: first.argument_combination,
    set_param: first.set_param,
    arguments: first.arguments?.map((name, index) => ({
      name,
      values: first.argument_values?.[index] ?? [0],
      parameter: first.arg_to_param_map?.[index],
    })),
  };
}

/** The automaton goes through the text of a `.dfa`, so that it is checked and can be stored like any other. */
function automatonOf(json: JsonObject, calls: ReadonlyMap<string, Entry[]>, file: string): Automaton {
  const dfa = {
    parameters: json.parameters,
    initial_param_values: json.initial_param_values,
    states: membersOf(json.state, "state").map(([name]) => name),
    transition: Object.fromEntries([...calls].map(([name, entries]) => [name, describeCall(entries)])),
  };
  try {
    return parseAutomaton(JSON.stringify(dfa, null, 2), file);
  } catch (error) {
    throw error instanceof WattomataError ? damagedAt("the automaton", error.reason) : error;
  }
}

/** dfatool's transitions see the parameters before the call, and ours after it. */
function callContext(automaton: Automaton, transition: Transition, parameters: readonly string[]): NodeContext {
  const changed = new Set([
    ...transition.setParameters.keys(),
    ...transition.arguments.map(({ parameter }) => parameter),
  ]);
  const names = argumentNames(automaton, transition);
  return {
    parameters,
    parameter: (name) => (changed.has(name) ? nameBefore(name) : name),
    argument: (index) => names[index],
  };
}

const errorSchema = z.object({ rmsd: z.number(), count: z.number() });

/** dfatool gives what it never measured a static 0 without a number of samples. */
function isMeasured(json: unknown): boolean {
  if (!isJsonObject(json)) return json != null;
  return json.type !== "static" || (json.value !== null && !(json.value === 0 && json.n_samples === null));
}

function attributeOf(name: string, unit: string, node: ModelNode, scale: number, json: unknown): AttributeModel[] {
  const stated = errorSchema.safeParse(isJsonObject(json) && (json.functionError ?? json.valueError)).data;
  const reportedError = stated && { rmsd: stated.rmsd * scale, count: stated.count };
  return [{ name, unit, node: scaleNode(node, scale), domain: new Map(), reportedError }];
}

function callModel(automaton: Automaton, transition: Transition, entries: Entry[], parameters: string[]): SubjectModel {
  const context = callContext(automaton, transition, parameters);
  const attributes = CALL_ATTRIBUTES.flatMap(({ key, name, unit, scale }) => {
    const priced = entries.filter((entry) => isMeasured(entry[key]));
    if (priced.length === 0 || (name === TIMEOUT && !transition.interrupt)) return [];
    const children = new Map(
      priced.map((entry) => [entry.origin, readTree(entry[key], context, `transitions.${entry.name}.${key}`)]),
    );
    const nodes = [...children.values()];
    const isAlike = unique(priced.map((entry) => JSON.stringify(entry[key]))).length === 1;
    const value = mean(nodes.map((node) => node.value));
    return attributeOf(
      name,
      unit,
      isAlike ? at(nodes, 0) : { type: "split", value, parameter: SOURCE_STATE, children },
      scale,
      at(priced, 0)[key],
    );
  });
  return { name: transition.name, kind: "transition", attributes };
}

/** What dfatool's `--export-energymodel` writes, in SI units. */
export function modelOfEnergyModel(json: JsonObject, file: string): Model {
  const calls = groupBy(checkShape(z.array(entrySchema), json.transitions, "transitions"), ({ name }) => name);
  const automaton = automatonOf(json, calls, file);
  const parameters = readParameterNames(json).sort(compareValues);
  const context: NodeContext = { parameters, parameter: (name) => name, argument: () => undefined };
  const states = membersOf(json.state, "state").map(([name, state]): SubjectModel => {
    const power = isJsonObject(state) ? state.power : undefined;
    const node = isMeasured(power) && readTree(power, context, `state.${name}.power`);
    return { name, kind: "state", attributes: node ? attributeOf(POWER, "W", node, MICROWATT, power) : [] };
  });
  const transitions = [...automaton.transitions.values()].map((transition) =>
    callModel(automaton, transition, calls.get(transition.name) ?? [], parameters),
  );
  const subjects = [...states, ...transitions].filter(({ attributes }) => attributes.length > 0);
  return { ...foreignModel("dfatool", file, subjects), automaton };
}
