import { unique } from "../../../core/arrays.js";
import type { KnownWarning } from "../../../core/observer.js";
import { formatCount } from "../../../core/units.js";
import { formatCall } from "../../automaton/call-text.js";
import type { BoardEvent, BoardTime } from "../events.js";
import { type Batch, isCall, type ProgramStep } from "../program.js";
import { BoardFault } from "./faults.js";
import type { Announcement, StepMessage } from "./protocol.js";

export interface BatchLog {
  /** On the board's clock. A run whose interrupt timed out is `busy` from there on. */
  events: BoardEvent[];
  /** The rate of the board's timer, where it counts processor cycles. */
  cycleRate_Hz?: number;
  lostLines: number;
  /** The interrupts that did not come, as calls. */
  timedOut: string[];
  /** The calls that were not made because of those, themselves included. */
  skippedCalls: number;
  /** The interrupts that had fired before the harness began to wait, as calls. */
  alreadyFired: string[];
}

type Clock = Pick<Announcement, "timerRate_Hz" | "countsCycles" | "overheadTicks">;

function timeOf({ startTicks, lengthTicks }: StepMessage, clock: Clock, overheadTicks = 0): BoardTime {
  const margin = Math.min(overheadTicks, lengthTicks) / 2;
  return {
    start_s: (startTicks + margin) / clock.timerRate_Hz,
    end_s: (startTicks + lengthTicks - margin) / clock.timerRate_Hz,
  };
}

function eventOf(step: ProgramStep, line: StepMessage | undefined, clock: Clock): BoardEvent {
  const time = line && { time: timeOf(line, clock, isCall(step) ? clock.overheadTicks : 0) };
  if (!isCall(step)) return { kind: step.kind === "flush" ? "busy" : step.kind, ...time };
  const returned = line?.returned === undefined ? undefined : { returned: line.returned };
  return { kind: "call", call: step.call, args: step.args, ...time, ...returned };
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

/** The steps of a failed run, from the interrupt that did not come up to the next reset, by their first index. */
function failedRanges(
  steps: readonly ProgramStep[],
  lines: ReadonlyArray<StepMessage | undefined>,
): Map<number, number> {
  const sequences = new Map<number, number>();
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
    sequences.set(first, index);
  }
  return sequences;
}

/** The events of a batch, from those of its lines that arrived, each at its step's index. */
export function batchEvents({ steps }: Batch, lines: ReadonlyArray<StepMessage | undefined>, clock: Clock): BatchLog {
  checkOrder(lines);
  const log: BatchLog = { events: [], lostLines: 0, timedOut: [], skippedCalls: 0, alreadyFired: [] };
  if (clock.countsCycles) log.cycleRate_Hz = clock.timerRate_Hz;
  const failed = failedRanges(steps, lines);
  let resumeAt = 0;
  for (const [index, step] of steps.entries()) {
    const line = lines[index];
    if (!line) log.lostLines++;
    if (line?.alreadyFired && isCall(step)) log.alreadyFired.push(formatCall(step));
    const end = failed.get(index);
    if (end !== undefined) {
      resumeAt = end;
      const reset = lines[end];
      const time = line && reset && { start_s: timeOf(line, clock).start_s, end_s: timeOf(reset, clock).start_s };
      log.events.push({ kind: "busy", ...(time && { time }) });
      if (isCall(step)) log.timedOut.push(formatCall(step));
    }
    if (index >= resumeAt) log.events.push(eventOf(step, line, clock));
    else if (isCall(step)) log.skippedCalls++;
  }
  return log;
}

export function warningsOf({ lostLines, timedOut, skippedCalls, alreadyFired }: BatchLog): KnownWarning[] {
  const warnings: KnownWarning[] = [];
  if (lostLines > 0) {
    warnings.push({
      code: "lost-log-lines",
      message: `${formatCount(lostLines, "line")} of the board's log did not arrive whole`,
      nextStep: "Check the serial cable, or lower the baud rate.",
    });
  }
  if (timedOut.length > 0) {
    const names = unique(timedOut).join(", ");
    warnings.push({
      code: "interrupt-timed-out",
      message: `${names} timed out ${formatCount(timedOut.length, "time")}, which cost ${formatCount(skippedCalls, "call")}`,
      nextStep: "Check its wait_until and the interrupt's wiring, or raise its time_limit.",
    });
  }
  if (alreadyFired.length > 0) {
    const names = unique(alreadyFired).join(", ");
    warnings.push({
      code: "interrupt-already-fired",
      message: `${names} had fired before the wait began, ${formatCount(alreadyFired.length, "time")}, so its timeout and the states around it may be wrong`,
      nextStep: "Check that something clears its wait_until condition, and that the call before it does not block.",
    });
  }
  return warnings;
}
