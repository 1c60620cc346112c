// setup.json and DriverLog.json, from before dfatool stored its automaton. It is worked out from the walks.
import * as z from "zod";
import { at, groupBy, unique } from "../../../../core/arrays.js";
import { checkShape } from "../../../../core/json.js";
import type { Value } from "../../../../core/values.js";
import { INITIAL_STATE } from "../../../../device/automaton/types.js";
import type { ArchiveCall, ArchiveTransition, Benchmark, Listed } from "../types.js";
import { type Element, setting, valueOfJson, visitOf, walkSchema } from "./elements.js";

const setupSchema = z.object({ state_duration: setting, mimosa_voltage: setting, mimosa_shunt: setting });

interface Seen {
  visit: ArchiveCall;
  before: Listed;
}

/** What a call does to the parameters that it is seen to change. One that follows no rule is in `unexplained`. */
interface Effect {
  fromArguments: Map<string, number>;
  constants: Map<string, Value>;
  unexplained: string[];
}

function effectOf(seen: readonly Seen[], parameters: readonly string[]): Effect {
  const effect: Effect = { fromArguments: new Map(), constants: new Map(), unexplained: [] };
  for (const name of parameters) {
    const after = seen.map(({ visit }) => valueOfJson(visit.after.get(name)));
    if (seen.every(({ before }, index) => valueOfJson(before.get(name)) === after[index])) continue;
    const argument = at(seen, 0).visit.args.findIndex((_, position) =>
      seen.every(({ visit }, index) => visit.args[position] === after[index]),
    );
    const [constant, ...others] = unique(after);
    if (argument >= 0) effect.fromArguments.set(name, argument);
    else if (constant !== undefined && others.length === 0) effect.constants.set(name, constant);
    else effect.unexplained.push(name);
  }
  return effect;
}

/** A walk ends with a call. Its outcome is taken from the calls of that name that are followed by a state. */
function completed(
  last: ArchiveCall,
  alike: readonly Seen[],
  { fromArguments, constants, unexplained }: Effect,
): ArchiveCall {
  const fromThere = alike.find(({ visit }) => visit.origin === last.origin)?.visit.destination;
  const leaving = alike.find(({ visit }) => visit.origin !== visit.destination)?.visit.destination;
  const after = new Map([...last.after, ...constants]);
  for (const [name, position] of fromArguments) after.set(name, last.args[position]);
  for (const name of unexplained) after.delete(name);
  return { ...last, after, destination: fromThere ?? leaving ?? last.origin };
}

function seenIn(trace: readonly Element[], walk: number): Seen[] {
  return trace.flatMap((call, index) => {
    if (call.isa === "state") return [];
    const state = trace[index + 1];
    const visit: ArchiveCall = {
      ...visitOf(call, state),
      origin: at(trace, index - 1).name,
      destination: state?.name ?? INITIAL_STATE,
      afterReset: index === 1 && walk > 0,
      endsWalk: state === undefined,
    };
    return { visit, before: call.parameter };
  });
}

/** `recordings` names the MIMOSA files, one for each repetition. */
export function benchmarkOfVersion0(setupJson: unknown, logJson: unknown, recordings: readonly string[]): Benchmark {
  const setup = checkShape(setupSchema, setupJson, "setup.json");
  const seen = checkShape(z.array(walkSchema("state")), logJson, "DriverLog.json").flatMap(({ trace }, walk) =>
    seenIn(trace, walk),
  );
  const parameters = unique(seen.flatMap(({ before }) => [...before.keys()]));
  const followed = groupBy(
    seen.filter(({ visit }) => !visit.stayUnknown),
    ({ visit }) => visit.name,
  );
  const effects = new Map(
    unique(seen.map(({ visit }) => visit.name)).map((name) => [name, effectOf(followed.get(name) ?? [], parameters)]),
  );
  const visits = seen.map(({ visit }) =>
    visit.stayUnknown ? completed(visit, followed.get(visit.name) ?? [], effects.get(visit.name) as Effect) : visit,
  );
  const distinct = groupBy(visits, ({ name, origin, destination, args }) =>
    JSON.stringify([name, origin, destination, args.length]),
  );
  const transitions = [...distinct.values()].map((group): ArchiveTransition => {
    const { name, origin, destination, interrupt, args } = at(group, 0);
    const { fromArguments, constants } = effects.get(name) as Effect;
    return {
      name,
      origin,
      destination,
      is_interrupt: interrupt,
      arguments: args.map((_, index) => `arg${index}`),
      arg_to_param_map: Object.fromEntries([...fromArguments].map(([parameter, position]) => [position, parameter])),
      set_param: Object.fromEntries(constants),
    };
  });
  const settings = { voltage_V: setup.mimosa_voltage ?? undefined, shunt_Ohm: setup.mimosa_shunt ?? undefined };
  return {
    method: "MIMOSA trigger",
    sleep_s: setup.state_duration ? setup.state_duration / 1000 : undefined,
    pta: { parameters, transitions },
    parts: [{ visits, files: recordings.map((name) => [name]), startOffsets_s: [], uart: [], ...settings }],
  };
}
