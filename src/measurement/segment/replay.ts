import { at } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";
import { WattomataError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { median } from "../../core/statistics.js";
import { formatCount } from "../../core/units.js";
import type { Configuration, Value } from "../../core/values.js";
import { formatCall } from "../../device/automaton/call-text.js";
import { loggedValues, normaliseArguments, step, transitionNamed } from "../../device/automaton/step.js";
import { type Automaton, INITIAL_STATE, type Transition } from "../../device/automaton/types.js";
import type { BoardEvent, CallEvent } from "../../device/firmware/events.js";
import { type EpochTime, epochTimes, timeBetween } from "./epochs.js";
import {
  afterCall,
  afterMissingRows,
  afterRestart,
  allows,
  initialEstimate,
  isCertain,
  type StateEstimate,
} from "./state-estimate.js";
import { warn } from "./warnings.js";

/** One row of the log, with what the automaton says about it. */
export interface ReplayedEvent {
  /** The row's number, from 1. */
  event: number;
  kind: BoardEvent["kind"];
  name: string;
  /** Rows with the same label are expected to look alike in the trace. */
  label: string;
  time?: EpochTime;
  interrupt: boolean;
  /** Set for an interrupt that calls no function, and so has no energy of its own to measure. */
  isBare?: boolean;
  sourceState: string;
  /** The state and the parameters once the row has taken effect. */
  state: string;
  parameters: Configuration;
  arguments: Configuration;
  /** Rows are missing right before this one, so the stay before it holds more than one state. */
  afterMissingRows: boolean;
  /** Missing rows leave the parameters or the states unknown. */
  uncertain: boolean;
}

export type TimedStep = ReplayedEvent & { time: EpochTime };

export function isTimed(step: ReplayedEvent): step is TimedStep {
  return step.time !== undefined;
}

export interface Log {
  automaton: Automaton;
  events: readonly BoardEvent[];
  /** The events' file, as messages name it. */
  eventsSource?: string;
}

/** A log in which more calls than this are forbidden is not damaged: it belongs to another automaton. */
const MAX_FORBIDDEN_SHARE = 0.05;
/** A pause shorter than this many usual ones has room for just one missing call. */
const ROOM_FOR_ONE = 2.6;
const NO_ARGUMENTS: Configuration = new Map();

/** Gives an error the row that it is about. */
function atRow<T>({ eventsSource }: Log, index: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof WattomataError)) throw error;
    throw new WattomataError(`event ${index + 1} does not match the automaton: ${error.reason}`, {
      place: eventsSource === undefined ? undefined : { file: eventsSource },
      nextStep: error.nextStep,
    });
  }
}

function transitionOf(automaton: Automaton, event: CallEvent): Transition {
  const transition = transitionNamed(automaton, event.call);
  if (event.args.length !== transition.arguments.length) {
    step(automaton, { state: at([...transition.edges.keys()], 0), parameters: NO_ARGUMENTS }, event);
  }
  return transition;
}

function argumentsOf(automaton: Automaton, transition: Transition, args: readonly Value[]): Configuration {
  if (args.length === 0) return NO_ARGUMENTS;
  const values = normaliseArguments(automaton, transition, args);
  return new Map(transition.arguments.map(({ name }, index) => [name, at(values, index)]));
}

/** A long log repeats few values, so its rows share one copy of each. */
function sharing<T>(keyOf: (value: T) => string): (value: T) => T {
  const known = new Map<string, T>();
  return (value) => cached(known, keyOf(value), () => value);
}

function withValue(parameters: Configuration, name: string, value: Value | undefined): Configuration {
  if (parameters.get(name) === value) return parameters;
  const changed = new Map(parameters);
  if (value === undefined) changed.delete(name);
  else changed.set(name, value);
  return changed;
}

/** What a later call will report about this one is not known yet, and stays unset if that call never comes. */
function withoutPendingReturns({ transitions }: Automaton, estimate: StateEstimate, call: string): StateEstimate {
  let { parameters } = estimate;
  for (const { returnValues } of transitions.values()) {
    for (const { parameter, applyFrom } of returnValues) {
      if (applyFrom === call) parameters = withValue(parameters, parameter, undefined);
    }
  }
  return parameters === estimate.parameters ? estimate : { ...estimate, parameters };
}

/** Sets what a call returned, in the estimate and in the steps that it holds back to. A lost value leaves it unset. */
function withReturned(
  automaton: Automaton,
  estimate: StateEstimate,
  event: CallEvent,
  steps: readonly ReplayedEvent[],
): StateEstimate {
  const transition = transitionNamed(automaton, event.call);
  if (transition.returnValues.length === 0) return estimate;
  const returned = loggedValues(automaton, transition, event);
  let { parameters } = estimate;
  const unknown = new Set(estimate.unknown);
  for (const [index, { parameter, applyFrom }] of transition.returnValues.entries()) {
    const value = returned[index];
    parameters = withValue(parameters, parameter, value);
    unknown.delete(parameter);
    if (applyFrom === undefined) continue;
    const first = steps.findLastIndex(({ name, kind }) => name === applyFrom || kind === "reset");
    if (steps[first]?.kind !== "call") continue;
    for (const earlier of steps.slice(first)) earlier.parameters = withValue(earlier.parameters, parameter, value);
  }
  return { ...estimate, parameters, unknown };
}

/** A call that belongs to no automaton, between stays in a state `idle`. */
export function plainCall(event: number, name: string, time: EpochTime): TimedStep {
  return {
    event,
    kind: "call",
    name,
    label: name,
    time,
    interrupt: false,
    sourceState: "idle",
    state: "idle",
    parameters: NO_ARGUMENTS,
    arguments: NO_ARGUMENTS,
    afterMissingRows: false,
    uncertain: false,
  };
}

function harnessStep(
  index: number,
  kind: ReplayedEvent["kind"],
  time: ReplayedEvent["time"],
  source: StateEstimate,
  estimate: StateEstimate,
): ReplayedEvent {
  return {
    event: index + 1,
    kind,
    name: `@${kind}`,
    label: `@${kind}`,
    time,
    interrupt: false,
    sourceState: at(source.states, 0),
    state: at(estimate.states, 0),
    parameters: estimate.parameters,
    arguments: NO_ARGUMENTS,
    afterMissingRows: false,
    uncertain: !isCertain(estimate),
  };
}

function refuseIfForeign(log: Log, steps: readonly ReplayedEvent[], forbidden: readonly number[]): void {
  const calls = steps.filter(({ kind }) => kind === "call").length;
  if (forbidden.length <= MAX_FORBIDDEN_SHARE * calls) return;
  const index = at(forbidden, 0);
  const position = { state: steps[index - 1]?.state ?? INITIAL_STATE, parameters: NO_ARGUMENTS };
  atRow(log, index, () => step(log.automaton, position, at(log.events, index) as CallEvent));
}

export function warnOfDamagedLog(steps: readonly ReplayedEvent[], observer: Observer): void {
  const holes = steps.filter((row) => row.afterMissingRows);
  if (holes.length > 0) {
    const message = `the log lacks rows in ${formatCount(holes.length, "place")}, first before event ${at(holes, 0).event}`;
    warn(observer, "rows-missing", message, "Segments are left out until their parameters are known again.");
  }
  const restart = steps.find(({ time }) => time?.epoch === 1);
  if (restart) {
    const nextStep = "Check the board's supply and watchdog. The parts of the log are aligned one by one.";
    warn(observer, "clock-restarted", `the board's clock restarts at event ${restart.event}`, nextStep);
  }
}

/**
 * Walks the log through the automaton. `unlogged` holds the numbers of the events before which the trace shows a call
 * that the log lacks. Guards are not tested, since a call that was made has been measured all the same.
 */
export function replay(log: Log, unlogged: ReadonlySet<number> = new Set()): ReplayedEvent[] {
  const { automaton, events } = log;
  const times = epochTimes(events);
  const pauses = times.map((time, index) => timeBetween(times[index - 1], time));
  const usualPause = median(pauses.filter((pause) => pause !== undefined));
  const steps: ReplayedEvent[] = [];
  const forbidden: number[] = [];
  const sharedLabel = sharing((label: string) => label);
  const shared = sharing((values: Configuration) => JSON.stringify([...values]));
  let estimate = initialEstimate(automaton);
  let epoch = 0;
  let hole = false;
  for (const [index, event] of events.entries()) {
    const time = times[index];
    hole ||= unlogged.has(index + 1);
    if (event.kind !== "call") {
      const source = estimate;
      if (event.kind === "reset") [estimate, epoch, hole] = [initialEstimate(automaton), time?.epoch ?? epoch, false];
      steps.push({
        ...harnessStep(index, event.kind, time, source, estimate),
        afterMissingRows: unlogged.has(index + 1),
      });
      continue;
    }
    const transition = atRow(log, index, () => transitionOf(automaton, event));
    if (time && time.epoch !== epoch) [estimate, epoch] = [afterRestart(automaton, estimate, transition), time.epoch];
    const isForbidden = !allows(estimate, transition);
    if (isForbidden) forbidden.push(index);
    if (isForbidden || hole) {
      estimate = afterMissingRows(automaton, estimate, transition, !((pauses[index] ?? 0) > ROOM_FOR_ONE * usualPause));
    }
    const sources = estimate.states.filter((state) => transition.edges.has(state));
    estimate = afterCall(automaton, withoutPendingReturns(automaton, estimate, event.call), transition, event.args);
    estimate = withReturned(automaton, estimate, event, steps);
    steps.push({
      event: index + 1,
      kind: "call",
      name: event.call,
      label: sharedLabel(`${at(sources, 0)} ${formatCall(event)}`),
      time,
      interrupt: transition.interrupt !== undefined,
      isBare: transition.interrupt !== undefined && transition.function === undefined,
      sourceState: at(sources, 0),
      state: at(estimate.states, 0),
      parameters: shared(estimate.parameters),
      arguments: shared(argumentsOf(automaton, transition, event.args)),
      afterMissingRows: isForbidden || unlogged.has(index + 1),
      uncertain: sources.length > 1 || !isCertain(estimate),
    });
    hole = false;
  }
  refuseIfForeign(log, steps, forbidden);
  if (!steps.some(({ kind }) => kind === "call")) {
    const place = log.eventsSource === undefined ? undefined : { file: log.eventsSource };
    throw new WattomataError("the log holds no call", { place, nextStep: "Check that the firmware ran." });
  }
  return steps;
}
