import { groupBy } from "../../../core/arrays.js";
import { atPlace, WattomataError } from "../../../core/errors.js";
import type { KnownWarning, Observer } from "../../../core/observer.js";
import { sum } from "../../../core/statistics.js";
import { encodingOf } from "../../../core/text.js";
import { formatCount } from "../../../core/units.js";
import type { BoardEvent } from "../events.js";
import type { Program } from "../program.js";
import { type BatchLog, batchEvents } from "./batch-events.js";
import { warningsOf } from "./batch-warnings.js";
import { formatPlanId } from "./faults.js";
import { type Announcement, type BoardMessage, messageDecoder, type StepMessage } from "./protocol.js";

const isStep = (message: BoardMessage): message is StepMessage => message.kind === "step";
const isAnnouncement = (message: BoardMessage): message is Announcement => message.kind !== "step";

/** A log may hold any bytes as noise, so it is not read as text; only a shell's UTF-16 is undone. */
function messagesIn(bytes: Uint8Array, file: string): BoardMessage[] {
  const encoding = encodingOf(bytes);
  const plain = encoding === "utf-8" ? bytes : new TextEncoder().encode(new TextDecoder(encoding).decode(bytes));
  return messageDecoder(file).push(plain);
}

/** Cuts where the board booted or took a step again. Each part has one clock, and each step at most once. */
function passesOf(messages: readonly BoardMessage[]): BoardMessage[][] {
  const passes: BoardMessage[][] = [[]];
  let last: StepMessage | undefined;
  for (const message of messages) {
    const goesBack =
      isStep(message) &&
      last &&
      ((message.batch - last.batch || message.step - last.step) <= 0 || message.startTicks < last.startTicks);
    if (message.kind === "boot" || goesBack) passes.push([]);
    if (message.kind === "boot" || isStep(message)) last = isStep(message) ? message : undefined;
    passes.at(-1)?.push(message);
  }
  return passes.filter((pass) => pass.some(isStep));
}

function ownMessages(program: Program, messages: readonly BoardMessage[]): BoardMessage[] {
  const own = messages.filter(({ plan }) => plan === program.id);
  const [other] = messages;
  if (own.length > 0 || !other) return own;
  throw new WattomataError(`this log is of the plan ${formatPlanId(other.plan)}, not of ${formatPlanId(program.id)}`, {
    nextStep:
      "Give the automaton and the flags that the firmware was generated with (--stub-driver too), or flash it again.",
  });
}

function decodePass(program: Program, pass: readonly BoardMessage[], clock: Announcement): BatchLog[] {
  const lastBatch = pass.findLast(isStep)?.batch;
  return [...groupBy(pass.filter(isStep), ({ batch }) => batch)].flatMap(([number, found]) => {
    const batch = program.batches[number - 1];
    if (!batch) return [];
    const lines: Array<StepMessage | undefined> = [];
    for (const line of found) lines[line.step] = line;
    // Nothing says that the steps after the log's last line were taken.
    const steps = number === lastBatch ? batch.steps.slice(0, lines.length) : batch.steps;
    return batchEvents(program.automaton, { ...batch, steps }, lines, clock);
  });
}

function joined(logs: readonly BatchLog[]): BatchLog {
  return {
    events: logs.flatMap(({ events }) => events),
    lostLines: sum(logs.map(({ lostLines }) => lostLines)),
    timedOut: logs.flatMap(({ timedOut }) => timedOut),
    alreadyFired: logs.flatMap(({ alreadyFired }) => alreadyFired),
    negativeResults: logs.flatMap(({ negativeResults }) => negativeResults),
    lengths: logs.flatMap(({ lengths }) => lengths),
    timerRate_Hz: logs[0]?.timerRate_Hz ?? 0,
    skippedCalls: sum(logs.map(({ skippedCalls }) => skippedCalls)),
  };
}

function decodeMessages(
  program: Program,
  messages: BoardMessage[],
  warn: (warning: KnownWarning) => void,
): BoardEvent[] {
  const passes = passesOf(messages);
  const longest = passes.reduce((best, pass) => (pass.length >= best.length ? pass : best), []);
  const clock = longest.find(isAnnouncement) ?? messages.find(isAnnouncement);
  if (passes.length === 0 || !clock) {
    throw new WattomataError(
      `the log holds no ${passes.length === 0 ? "step of a benchmark" : "line with the timer's rate"}`,
      {
        nextStep: `Save all that the board sends from its reset on, at ${program.baudRate} baud.`,
      },
    );
  }
  if (passes.length > 1) {
    warn({
      code: "log-restarts",
      message: `the board started over ${formatCount(passes.length - 1, "time")}, and only the longest pass is decoded`,
      nextStep: "Use the trace of that pass. If you did not reset the board, check its supply and its watchdog timer.",
    });
  }
  const log = joined(decodePass(program, longest, clock));
  for (const warning of warningsOf(log)) warn(warning);
  const planned = sum(program.images[clock.image - 1]?.batches.map(({ calls }) => calls) ?? []);
  const covered = log.events.filter(({ kind }) => kind === "call").length + log.skippedCalls;
  if (covered < planned) {
    warn({
      code: "log-incomplete",
      message: `the log covers ${covered} of ${formatCount(planned, "call")}`,
      nextStep: "Save it from the board's reset until the last batch has ended.",
    });
  }
  return log.events;
}

/** The events of a log that a terminal saved while the firmware ran by itself. `file` names it in messages. */
export function decodeSavedLog(program: Program, bytes: Uint8Array, file: string, observer: Observer): BoardEvent[] {
  const warn = (warning: KnownWarning): void => observer.warn({ ...warning, place: { file } });
  return atPlace({ file }, () => decodeMessages(program, ownMessages(program, messagesIn(bytes, file)), warn));
}
