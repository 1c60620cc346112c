import { at } from "../../core/arrays.js";
import { criticalT } from "../../core/distributions.js";
import { WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import type { Model } from "../../model/types.js";
import { systemStatesAfter } from "../predict/engine/outcome.js";
import type { SystemState } from "../predict/engine/states.js";
import type { System } from "../predict/engine/system.js";
import { addEntry, addUsage, estimatesIn, fixTime, type Usage } from "../predict/engine/usage.js";
import { modelErrorOf } from "../predict/model-error.js";
import { Scenario } from "../predict/scenario.js";
import type { WorkloadOptions } from "../predict/types.js";
import { checkUsage } from "../predict/warnings.js";
import type { Workload } from "../workload/types.js";
import { deviceStateOf, type Route, routesFrom } from "./routes.js";

/** When it saves energy to leave a state for one of lower power, and to come back. */
export interface BreakEven {
  from: string;
  to: string;
  /** The cheapest calls that lead there, and back. */
  enter: string[];
  leave: string[];
  /** What those cost together. */
  energy_J: number;
  duration_s: number;
  saving_W: number;
  /** The idle time, with the way there and back, beyond which it costs less than staying. */
  break_even_s: number;
  /** Its 95 % interval, where the model states errors. */
  low_s?: number;
  high_s?: number;
  /** The idle time from which it is the cheapest of all states. Missing if it never is. */
  best_from_s?: number;
  /** False where the cost of a call on the way is unknown, so that the time is too short. */
  priced: boolean;
}

interface RoundTrip {
  enter: Route;
  leave: Route;
  power: number;
  energy: number;
  time: number;
}

const costOver = ({ energy, time, power }: Omit<RoundTrip, "enter" | "leave">, idle: number): number =>
  idle < time ? Number.POSITIVE_INFINITY : energy + power * (idle - time);

function roundTripsFrom(system: System, origin: SystemState): RoundTrip[] {
  const initial = deviceStateOf(origin);
  const powerAt = (systemState: SystemState): number => system.idle(systemState, 0, new Map());
  const isRestored = ({ end }: Route): boolean =>
    [...initial.parameters].every(([name, value]) => deviceStateOf(end).parameters.get(name) === value);
  const firstInEachState = new Map(
    routesFrom(system, origin, initial)
      .toReversed()
      .map((route) => [deviceStateOf(route.end).state, route]),
  );
  return [...firstInEachState.values()].flatMap((enter): RoundTrip[] => {
    const { state, power } = deviceStateOf(enter.end);
    if (state === initial.state || !power.model || power.undefinedHere || powerAt(enter.end) >= powerAt(origin))
      return [];
    const back = routesFrom(system, enter.end, initial).filter(({ end }) => deviceStateOf(end).state === initial.state);
    const leave = back.find(isRestored) ?? back[0];
    if (!leave) return [];
    return [
      { enter, leave, power: powerAt(enter.end), energy: enter.energy + leave.energy, time: enter.time + leave.time },
    ];
  });
}

/** The cheapest option can change only where two cost the same, or where one becomes possible. */
function bestFrom(trip: RoundTrip, all: ReadonlyArray<Omit<RoundTrip, "enter" | "leave">>): number | undefined {
  const offset = ({ energy, power, time }: (typeof all)[number]): number => energy - power * time;
  const crossings = all
    .filter(({ power }) => power > trip.power)
    .map((other) => (offset(trip) - offset(other)) / (other.power - trip.power));
  return [trip.time, ...crossings]
    .filter((idle) => idle >= trip.time)
    .sort((a, b) => a - b)
    .find((idle) => all.every((other) => costOver(trip, idle) <= costOver(other, idle) * (1 + 1e-9)));
}

/** Its sensitivities are those of the trip's cost less the cost of staying, over `idle`. */
function usageOf(system: System, origin: SystemState, trip: RoundTrip, idle: number): Usage {
  const usage: Usage = new Map();
  for (const part of [...trip.enter.usages, ...trip.leave.usages]) addUsage(usage, part);
  if (idle > trip.time) fixTime(usage, trip.power, 1);
  system.idle(trip.enter.end, idle - trip.time, usage);
  const staying: Usage = new Map();
  system.idle(origin, idle, staying);
  for (const [counter, entry] of staying) addEntry(usage, counter, { ...entry, energy: -entry.energy });
  return usage;
}

function breakEvensAt(system: System, origin: SystemState, all: Usage): BreakEven[] {
  const staying = { power: system.idle(origin, 0, new Map()), energy: 0, time: 0 };
  const trips = roundTripsFrom(system, origin).sort((a, b) => b.power - a.power);
  return trips.map((trip): BreakEven => {
    const saving_W = staying.power - trip.power;
    const idle = Math.max(trip.time, (trip.energy - trip.power * trip.time) / saving_W);
    const usage = usageOf(system, origin, trip, idle);
    addUsage(all, usage);
    const error = modelErrorOf(usage);
    const deviation = idle > trip.time ? Math.sqrt(error.energyVariance) / saving_W : Math.sqrt(error.timeVariance);
    const margin = deviation > 0 ? criticalT(error.degreesOfFreedom) * deviation : undefined;
    return {
      from: deviceStateOf(origin).state,
      to: deviceStateOf(trip.enter.end).state,
      enter: trip.enter.calls,
      leave: trip.leave.calls,
      energy_J: trip.energy,
      duration_s: trip.time,
      saving_W,
      break_even_s: idle,
      low_s: margin && Math.max(0, idle - margin),
      high_s: margin && idle + margin,
      best_from_s: bestFrom(trip, [staying, ...trips]),
      priced: estimatesIn(usage).every(
        ([{ model, leftOut, undefinedHere }]) => (model && !undefinedHere) || leftOut !== undefined,
      ),
    };
  });
}

function originsOf(scenario: Scenario): SystemState[] {
  const { system, workload } = scenario;
  const ends = systemStatesAfter(scenario.runner(1)(workload.statements));
  if (ends.length > 1) {
    throw new WattomataError("the workload can end in several states or settings", {
      nextStep: "Leave out its draws.",
    });
  }
  if (workload.statements.length > 0) return ends;
  const reached = routesFrom(system, at(ends, 0), deviceStateOf(at(ends, 0)));
  return [...new Map(reached.toReversed().map(({ end }) => [deviceStateOf(end).state, end])).values()].reverse();
}

/**
 * The break-even times of the states of lower power. They start where `setup` ends, with its settings. Without
 * one they start in each state, with the settings of the cheapest way there.
 */
export function breakEvenTimes(
  model: Model,
  setup: Workload = { statements: [], variables: new Map() },
  options: Omit<WorkloadOptions, "battery"> = {},
  observer: Observer = silent,
): BreakEven[] {
  const scenario = new Scenario(model, setup, options);
  const { system } = scenario;
  const used: Usage = new Map();
  const found = originsOf(scenario)
    .filter((origin) => deviceStateOf(origin).power.model)
    .flatMap((origin) => breakEvensAt(system, origin, used));
  if (found.length === 0) {
    throw new WattomataError("no state has one of lower power that calls lead to and back from", {
      nextStep: "Check that the states have a power, and that the workload does not end in the lowest.",
    });
  }
  if (found.every(({ duration_s, priced }) => duration_s === 0 && !priced)) {
    throw new WattomataError("the model has no duration or energy for the calls between its states", {
      nextStep: "Measure the device, or give those calls a duration and an energy in the automaton.",
    });
  }
  for (const warning of checkUsage(used, system.devices)) observer.warn(warning);
  return found;
}
