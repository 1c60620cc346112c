import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { dwellAfter } from "../automaton/dwell.js";
import { transitionNamed } from "../automaton/step.js";
import { type Automaton, INITIAL_STATE } from "../automaton/types.js";
import type { PlannedCall, Run } from "../plan/types.js";
import type { ProgramStep } from "./program.js";

/** The quiet time before a batch's first step, and around its pulses. */
export const QUIET_S = 0.1;
const TYPICAL_LINE_BITS = 350;

export interface FirmwareSchedule {
  automaton: Automaton;
  pulse_s: number;
  dwell_s?: number;
  logCapacity: number;
  baudRate: number;
}

/** A step, and the state that it leaves the device in. */
export interface ScheduledStep {
  step: ProgramStep;
  state: string;
}

export function lineTime(baudRate: number): number {
  return TYPICAL_LINE_BITS / baudRate;
}

function scheduleReset({ automaton, dwell_s }: FirmwareSchedule): ScheduledStep {
  const dwell = dwellAfter(automaton, INITIAL_STATE, undefined, dwell_s);
  return { step: { kind: "reset", dwell_s: dwell, expected_s: 0 }, state: INITIAL_STATE };
}

function scheduleCall({ automaton, dwell_s }: FirmwareSchedule, from: string, planned: PlannedCall): ScheduledStep {
  const { call, args } = planned;
  const transition = transitionNamed(automaton, call);
  const state = transition.edges.get(from);
  if (state === undefined) throw new WattomataError(`the plan calls ${call} in the state ${from}, which forbids it`);
  const { interrupt, duration, timeout } = transition;
  const expected_s = (duration?.static ?? 0) + (timeout?.static ?? 0);
  const common = {
    call,
    args,
    dwell_s: planned.dwell_s ?? dwellAfter(automaton, state, transition, dwell_s),
    expected_s,
  };
  const step: ProgramStep = interrupt
    ? { kind: "interrupt", timeLimit_s: interrupt.timeLimit_s, ...common }
    : { kind: "call", ...common };
  return { step, state };
}

/** A run's reset and its calls. */
export function scheduleRun(schedule: FirmwareSchedule, run: Run): ScheduledStep[] {
  const scheduled = [scheduleReset(schedule)];
  for (const call of run) {
    const last = at(scheduled, scheduled.length - 1);
    const next = scheduleCall(schedule, last.state, call);
    if (next.step.kind === "interrupt") last.step.dwell_s = 0;
    scheduled.push(next);
  }
  return scheduled;
}

/** Cuts after each item for which `endsGroup` holds. */
function cutAfter<T>(items: readonly T[], endsGroup: (item: T, next?: T) => boolean): T[][] {
  const groups: T[][] = [];
  let start = 0;
  for (const [index, item] of items.entries()) {
    if (index < items.length - 1 && !endsGroup(item, items[index + 1])) continue;
    groups.push(items.slice(start, index + 1));
    start = index + 1;
  }
  return groups;
}

/**
 * The sequences that no flush may cut. A flush never stands before an interrupt. Where the log has room, it also stays
 * out of states that the device may leave by itself, since it lengthens the stay.
 */
function atomicSequences(
  { automaton, logCapacity }: FirmwareSchedule,
  scheduled: readonly ScheduledStep[],
): ScheduledStep[][] {
  const transitions = [...automaton.transitions.values()];
  const transient = new Set(transitions.flatMap(({ interrupt, edges }) => (interrupt ? [...edges.keys()] : [])));
  return cutAfter(scheduled, ({ state }) => !transient.has(state)).flatMap((sequence) =>
    sequence.length < logCapacity ? [sequence] : cutAfter(sequence, (_, next) => next?.step.kind !== "interrupt"),
  );
}

function withFlushes(schedule: FirmwareSchedule, sequences: readonly ScheduledStep[][]): ProgramStep[] {
  const steps: ProgramStep[] = [];
  let buffered = 0;
  let state = INITIAL_STATE;
  for (const sequence of sequences) {
    if (buffered > 0 && buffered + sequence.length > schedule.logCapacity) {
      const dwell_s = dwellAfter(schedule.automaton, state, undefined, schedule.dwell_s);
      steps.push({ kind: "flush", dwell_s, expected_s: buffered * lineTime(schedule.baudRate) });
      buffered = 1;
    }
    for (const { step } of sequence) steps.push(step);
    buffered += sequence.length;
    state = at(sequence, sequence.length - 1).state;
  }
  return steps;
}

/** A pulse, the runs, a reset that leaves the device quiet, and two pulses. */
export function batchSteps(schedule: FirmwareSchedule, runs: readonly ScheduledStep[][]): ProgramStep[] {
  const pulse: ScheduledStep = {
    step: { kind: "pulse", dwell_s: QUIET_S, expected_s: schedule.pulse_s },
    state: INITIAL_STATE,
  };
  const pulses = schedule.pulse_s > 0 ? [pulse] : [];
  const closing = [scheduleReset(schedule), ...pulses, ...pulses];
  return withFlushes(schedule, [...atomicSequences(schedule, [...pulses, ...runs.flat()]), closing]);
}

/** The steps from each flush up to the next. The board holds their lines together, and is silent meanwhile. */
export function betweenFlushes(steps: readonly ProgramStep[]): ProgramStep[][] {
  return cutAfter(steps, (_, next) => next?.kind === "flush");
}
