import * as z from "zod";
import { at, unique } from "../../core/arrays.js";
import { checkShape, isJsonObject, type JsonObject, membersOf } from "../../core/json.js";
import { mean } from "../../core/statistics.js";
import { compareValues } from "../../core/values.js";
import type { Automaton, Transition } from "../../device/automaton/types.js";
import { automatonOf, ptaSchema } from "../../measurement/segment/archive/automaton.js";
import { argumentNames, nameBefore } from "../dataset/call-parameters.js";
import { DURATION, ENERGY, POWER, SOURCE_STATE, TIMEOUT } from "../dataset/types.js";
import type { ModelNode } from "../nodes.js";
import { scaleNode } from "../scale.js";
import type { AttributeModel, Model, SubjectModel } from "../types.js";
import { foreignModel, readParameterNames, readTree } from "./dfatool-model.js";
import type { NodeContext } from "./read-node.js";

const entrySchema = ptaSchema.shape.transitions.element.extend({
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

/** Edges of one name that cannot be one call of ours are called `name_2` and so on. */
function entriesOf({ name, edges, arguments: args }: Transition, entries: readonly Entry[]): Entry[] {
  const original = entries.some((entry) => entry.name === name) ? name : name.replace(/_\d+$/, "");
  return entries.filter(
    (entry) =>
      entry.name === original &&
      edges.get(entry.origin) === entry.destination &&
      args.length === (entry.arguments?.length ?? 0),
  );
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
    const measured = entries.filter((entry) => isMeasured(entry[key]));
    if (measured.length === 0 || (name === TIMEOUT && !transition.interrupt)) return [];
    const children = new Map(
      measured.map((entry) => [entry.origin, readTree(entry[key], context, `transitions.${entry.name}.${key}`)]),
    );
    const nodes = [...children.values()];
    const isAlike = unique(measured.map((entry) => JSON.stringify(entry[key]))).length === 1;
    const value = mean(nodes.map((node) => node.value));
    return attributeOf(
      name,
      unit,
      isAlike ? at(nodes, 0) : { type: "split", value, parameter: SOURCE_STATE, children },
      scale,
      at(measured, 0)[key],
    );
  });
  return { name: transition.name, kind: "transition", attributes };
}

/** What dfatool's `--export-energymodel` writes, in SI units. */
export function modelOfEnergyModel(json: JsonObject, file: string): Model {
  const entries = checkShape(z.array(entrySchema), json.transitions, "transitions");
  const { automaton } = automatonOf(checkShape(ptaSchema, json, ""), [], file);
  const parameters = readParameterNames(json).sort(compareValues);
  const context: NodeContext = { parameters, parameter: (name) => name, argument: () => undefined };
  const states = membersOf(json.state, "state").map(([name, state]): SubjectModel => {
    const power = isJsonObject(state) ? state.power : undefined;
    const node = isMeasured(power) && readTree(power, context, `state.${name}.power`);
    return { name, kind: "state", attributes: node ? attributeOf(POWER, "W", node, MICROWATT, power) : [] };
  });
  const transitions = [...automaton.transitions.values()].map((transition) =>
    callModel(automaton, transition, entriesOf(transition, entries), parameters),
  );
  const subjects = [...states, ...transitions].filter(({ attributes }) => attributes.length > 0);
  return { ...foreignModel("dfatool", file, subjects), automaton };
}
