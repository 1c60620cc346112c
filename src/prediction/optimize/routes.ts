import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import type { Value } from "../../core/values.js";
import { formatCall } from "../../device/automaton/call-text.js";
import { normalise } from "../../device/automaton/step.js";
import type { Automaton, Transition } from "../../device/automaton/types.js";
import { spellingsOfParameter } from "../predict/device/arguments.js";
import type { DeviceState } from "../predict/device/device.js";
import type { SystemState } from "../predict/engine/states.js";
import type { CallResult, System } from "../predict/engine/system.js";
import type { Usage } from "../predict/engine/usage.js";

/** Calls that lead somewhere, with what they cost. */
export interface Route {
  end: SystemState;
  calls: string[];
  energy: number;
  time: number;
  usages: Usage[];
}

const MAX_SYSTEM_STATES = 2000;

export const deviceStateOf = ({ deviceStates }: SystemState): DeviceState => at(deviceStates, 0);

/** Arguments that give parameters their values in `initial`, and else the first that the automaton lists. */
function argumentsFor(automaton: Automaton, transition: Transition, initial: DeviceState): Value[] {
  return transition.arguments.map(({ parameter, values }) => {
    const wanted = parameter === undefined ? undefined : initial.parameters.get(parameter);
    if (parameter === undefined || wanted === undefined) return at(values, 0);
    const spellings = [...spellingsOfParameter(automaton, parameter).values, wanted];
    return spellings.find((value) => normalise(automaton, parameter, value) === wanted) ?? at(values, 0);
  });
}

function callIfAllowed(
  system: System,
  from: SystemState,
  transition: Transition,
  args: Value[],
): CallResult | undefined {
  try {
    return system.call(from, { device: 0, member: transition }, args);
  } catch (error) {
    if (error instanceof WattomataError) return undefined;
    throw error;
  }
}

/** Whether a call leaves the state, or brings a parameter back to its value in `initial`. */
function leadsOn(from: DeviceState, to: DeviceState, initial: DeviceState): boolean {
  const restores = ([name, value]: [string, Value]): boolean =>
    from.parameters.get(name) !== value && to.parameters.get(name) === value;
  return from.state !== to.state || [...initial.parameters].some(restores);
}

/** The route of least energy to each state that one device can reach, the cheapest first (Dijkstra, 1959). */
export function routesFrom(system: System, start: SystemState, initial: DeviceState): Route[] {
  const automaton = system.automatonOf(0);
  const calls = [...automaton.transitions.values()].map((transition) => ({
    transition,
    args: argumentsFor(automaton, transition, initial),
  }));
  const settled = new Map<SystemState, Route>();
  const open: Route[] = [{ end: start, calls: [], energy: 0, time: 0, usages: [] }];
  for (let route = open.shift(); route && settled.size < MAX_SYSTEM_STATES; route = open.shift()) {
    if (settled.has(route.end)) continue;
    settled.set(route.end, route);
    for (const { transition, args } of calls) {
      const result = callIfAllowed(system, route.end, transition, args);
      if (!result || settled.has(result.to) || !leadsOn(deviceStateOf(route.end), deviceStateOf(result.to), initial))
        continue;
      open.push({
        end: result.to,
        calls: [...route.calls, formatCall({ call: transition.name, args })],
        energy: route.energy + result.cost.energy,
        time: route.time + result.cost.time,
        usages: [...route.usages, result.usage],
      });
    }
    open.sort((a, b) => a.energy - b.energy);
  }
  return [...settled.values()];
}
