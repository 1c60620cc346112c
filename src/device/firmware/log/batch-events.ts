import { formatCall } from "../../automaton/call-text.js";
import { outputNames, transitionNamed } from "../../automaton/step.js";
import type { Automaton } from "../../automaton/types.js";
import type { BoardEvent, BoardTime } from "../events.js";
import { type Batch, isCall, type ProgramStep } from "../program.js";
import { BoardFault, CallFailure } from "./faults.js";
import type { Announcement, StepMessage } from "./protocol.js";

export interface BatchLog {
  /** On the board's clock. A run whose interrupt timed out is `busy` from there on. */
  events: BoardEvent[];
  /** The rate of the board's timer, where it counts processor cycles. */
  cycleRate_Hz?: number;
  timerRate_Hz: number;
  /** The length of each call that is no interrupt. */
  lengths: Array<{ call: string; ticks: number }>;
  lostLines: number;
  /** The interrupts that did not come, as calls. */
  timedOut: string[];
  /** The calls that were not made because of those, themselves included. */
  skippedCalls: number;
  /** The interrupts that had fired before the harness began to wait, as calls. */
  alreadyFired: string[];
  /** Of the calls that neither expect a result nor log it as a parameter. */
  negativeResults: Array<{ call: string; returned: number }>;
}

type Clock = Pick<Announcement, "timerRate_Hz" | "countsCycles" | "overheadTicks">;

function timeOf({ startTicks, lengthTicks }: StepMessage, clock: Clock, overheadTicks = 0): BoardTime {
  const margin = Math.min(overheadTicks, lengthTicks) / 2;
  return {
    start_s: (startTicks + margin) / clock.timerRate_Hz,
    end_s: (startTicks + lengthTicks - margin) / clock.timerRate_Hz,
  };
}

function eventOf(automaton: Automaton, step: ProgramStep, line: StepMessage | undefined, clock: Clock): BoardEvent {
  const time = line && { time: timeOf(line, clock, isCall(step) ? clock.overheadTicks : 0) };
  if (!isCall(step)) return { kind: step.kind === "flush" ? "busy" : step.kind, ...time };
  const returned = line?.returned === undefined ? undefined : { returned: line.returned };
  const outputs = outputNames(transitionNamed(automaton, step.call)).flatMap((name, index): Array<[string, number]> => {
    const value = line?.outputs?.[index];
    return value === undefined ? [] : [[name, value]];
  });
  const event: BoardEvent = { kind: "call", call: step.call, args: step.args, ...time, ...returned };
  return outputs.length > 0 ? { ...event, outputs: new Map(outputs) } : event;
}

function returnsData(automaton: Automaton, call: string): boolean {
  return transitionNamed(automaton, call).returnValues.some(({ expression }) => expression === undefined);
}

function checkOrder(lines: ReadonlyArray<StepMessage | undefined>): void {
  let reached = 0;
  for (const line of lines) {
    if (!line) continue;
    const end = line.startTicks + line.lengthTicks;
    if (line.startTicks < reached || !Number.isSafeInteger(end))
      throw new BoardFault("timer-fault", `the board's clock ran backwards at step ${line.step + 1}`);
    reached = end;
  }
}

/** The steps of each failed run, from the interrupt that timed out to the next reset, as a map from start to end. */
function failedRanges(
  steps: readonly ProgramStep[],
  lines: ReadonlyArray<StepMessage | undefined>,
): Map<number, number> {
  const ranges = new Map<number, number>();
  for (let index = 0; index < steps.length; index++) {
    if (!lines[index]?.failure) continue;
    // If the time-out's own line was lost, it is among the lost ones just before.
    let first = index;
    const isLostOrFlush = (other: number): boolean => !lines[other] || steps[other]?.kind === "flush";
    if (lines[index]?.failure === "skipped") {
      for (let back = index - 1; back >= 0 && steps[back]?.kind !== "reset" && isLostOrFlush(back); back--)
        if (steps[back]?.kind === "interrupt") first = back;
    }
    while (index < steps.length && steps[index]?.kind !== "reset") index++;
    ranges.set(first, index);
  }
  return ranges;
}

/** The events of a batch, from those of its lines that arrived, each at its step's index. */
export function batchEvents(
  automaton: Automaton,
  { steps }: Batch,
  lines: ReadonlyArray<StepMessage | undefined>,
  clock: Clock,
): BatchLog {
  checkOrder(lines);
  const { timerRate_Hz } = clock;
  const log: BatchLog = {
    events: [],
    timerRate_Hz,
    lengths: [],
    lostLines: 0,
    timedOut: [],
    skippedCalls: 0,
    alreadyFired: [],
    negativeResults: [],
  };
  if (clock.countsCycles) log.cycleRate_Hz = timerRate_Hz;
  const failed = failedRanges(steps, lines);
  let resumeAt = 0;
  for (const [index, step] of steps.entries()) {
    const line = lines[index];
    if (!line) log.lostLines++;
    if (line && isCall(step)) {
      const { returned = 0 } = line;
      if (line.failure === "unexpected") throw new CallFailure(automaton, step, line.returned);
      if (step.kind === "call" && !line.failure) log.lengths.push({ call: step.call, ticks: line.lengthTicks });
      if (line.alreadyFired) log.alreadyFired.push(formatCall(step));
      if (returned < 0 && !returnsData(automaton, step.call)) log.negativeResults.push({ call: step.call, returned });
    }
    const end = failed.get(index);
    if (end !== undefined) {
      resumeAt = end;
      const reset = lines[end];
      const time = line && reset && { start_s: timeOf(line, clock).start_s, end_s: timeOf(reset, clock).start_s };
      log.events.push({ kind: "busy", ...(time && { time }) });
      if (isCall(step)) log.timedOut.push(formatCall(step));
    }
    if (index >= resumeAt) log.events.push(eventOf(automaton, step, line, clock));
    else if (isCall(step)) log.skippedCalls++;
  }
  return log;
}
