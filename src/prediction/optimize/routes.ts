import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import type { Value } from "../../core/values.js";
import { formatCall } from "../../device/automaton/call-text.js";
import { normalise } from "../../device/automaton/step.js";
import type { Automaton, Transition } from "../../device/automaton/types.js";
import { spellingsOfParameter } from "../predict/device/arguments.js";
import type { PricedState } from "../predict/device/device.js";
import type { Ledger } from "../predict/engine/ledger.js";
import type { Passage, Situation, System } from "../predict/engine/system.js";

/** Calls that lead somewhere, with what they cost. */
export interface Route {
  end: Situation;
  calls: string[];
  energy: number;
  time: number;
  ledgers: Ledger[];
}

const MAX_SITUATIONS = 2000;

export const stayOf = ({ stays }: Situation): PricedState => at(stays, 0);

/** Arguments that give parameters the values that they have in `home`, and else the first that the automaton lists. */
function argumentsFor(automaton: Automaton, transition: Transition, home: PricedState): Value[] {
  return transition.arguments.map(({ parameter, values }) => {
    const wanted = parameter === undefined ? undefined : home.parameters.get(parameter);
    if (parameter === undefined || wanted === undefined) return at(values, 0);
    const spellings = [...spellingsOfParameter(automaton, parameter).values, wanted];
    return spellings.find((value) => normalise(automaton, parameter, value) === wanted) ?? at(values, 0);
  });
}

function passageOrNone(system: System, from: Situation, transition: Transition, args: Value[]): Passage | undefined {
  try {
    return system.call(from, { device: 0, member: transition }, args);
  } catch (error) {
    if (error instanceof WattomataError) return undefined;
    throw error;
  }
}

/** Whether a call leaves the state, or brings a parameter back to its value in `home`. */
function leadsOn(from: PricedState, to: PricedState, home: PricedState): boolean {
  const restores = ([name, value]: [string, Value]): boolean =>
    from.parameters.get(name) !== value && to.parameters.get(name) === value;
  return from.state !== to.state || [...home.parameters].some(restores);
}

/** The route of least energy to each situation that one device can reach, the cheapest first (Dijkstra, 1959). */
export function routesFrom(system: System, start: Situation, home: PricedState): Route[] {
  const automaton = system.automatonOf(0);
  const calls = [...automaton.transitions.values()].map((transition) => ({
    transition,
    args: argumentsFor(automaton, transition, home),
  }));
  const settled = new Map<Situation, Route>();
  const open: Route[] = [{ end: start, calls: [], energy: 0, time: 0, ledgers: [] }];
  for (let route = open.shift(); route && settled.size < MAX_SITUATIONS; route = open.shift()) {
    if (settled.has(route.end)) continue;
    settled.set(route.end, route);
    for (const { transition, args } of calls) {
      const passage = passageOrNone(system, route.end, transition, args);
      if (!passage || settled.has(passage.to) || !leadsOn(stayOf(route.end), stayOf(passage.to), home)) continue;
      open.push({
        end: passage.to,
        calls: [...route.calls, formatCall({ call: transition.name, args })],
        energy: route.energy + passage.cost.energy,
        time: route.time + passage.cost.time,
        ledgers: [...route.ledgers, passage.ledger],
      });
    }
    open.sort((a, b) => a.energy - b.energy);
  }
  return [...settled.values()];
}
