import { at } from "../../core/arrays.js";
import type { Profile } from "../../measurement/profile/types.js";
import { callersOf } from "./nesting.js";

/** An activity at one place in the nesting, or a state. */
export interface FlameNode {
  name: string;
  /** `detected` is an activity that no region names. */
  kind: "all" | "state" | "named" | "detected";
  count: number;
  own_energy_J: number;
  /** With all that is nested in it. */
  energy_J: number;
  children: FlameNode[];
}

/** Deeper regions count to their ancestor at this depth. */
const MAX_DEPTH = 40;

function node(name: string, kind: FlameNode["kind"], own_energy_J = 0): FlameNode {
  return { name, kind, count: 0, own_energy_J, energy_J: 0, children: [] };
}

function addUp(parent: FlameNode): number {
  parent.energy_J = parent.children.reduce((total, child) => total + addUp(child), parent.own_energy_J);
  parent.children.sort((a, b) => b.energy_J - a.energy_J);
  return parent.energy_J;
}

/** The recording's energy by the nesting of its events. The root's children add up to the whole. */
export function flameTree({ events, activities, states }: Profile): FlameNode {
  const root = node("all", "all");
  const sources = new Map(activities.map(({ name, source }) => [name, source]));
  const places = new Map([[root, { depth: 0, byName: new Map<string, FlameNode>() }]]);
  const nodes: FlameNode[] = [];
  const callers = callersOf(events);
  for (const [index, { activity, own_energy_J }] of events.entries()) {
    const outer = nodes[at(callers, index)] ?? root;
    const { depth, byName } = places.get(outer) ?? { depth: MAX_DEPTH, byName: new Map<string, FlameNode>() };
    if (depth < MAX_DEPTH && !byName.has(activity)) {
      const child = node(activity, sources.get(activity) ?? "named");
      outer.children.push(child);
      byName.set(activity, child);
      places.set(child, { depth: depth + 1, byName: new Map() });
    }
    nodes[index] = byName.get(activity) ?? outer;
    at(nodes, index).own_energy_J += own_energy_J;
    if (depth < MAX_DEPTH) at(nodes, index).count++;
  }
  for (const { name, energy_J } of states) root.children.push(node(name, "state", energy_J));
  addUp(root);
  return root;
}
