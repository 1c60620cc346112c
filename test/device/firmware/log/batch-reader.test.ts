import { expect, it } from "vitest";
import { BatchReader } from "../../../../src/device/firmware/log/batch-reader.js";
import { warningsOf } from "../../../../src/device/firmware/log/batch-warnings.js";
import { nameOf, play, programOfRuns, RETURNED } from "../support.js";

const TOKEN = 9;
const program = programOfRuns(["init send done status stop", "init"], { pulse_s: 0 });
const messages = play(program, program.batches, TOKEN);
const [begin] = messages;
const without = (list, ...steps: number[]) => list.filter(({ step }) => !steps.includes(step));

function read(list) {
  const reader = new BatchReader(program, program.batches[0], TOKEN);
  const accepted = list.map((message) => reader.accept(message));
  return { accepted, isComplete: reader.isComplete, ...reader.result() };
}

const faultOf = (list) => {
  try {
    read(list);
  } catch (error) {
    return error.code;
  }
};

it("gives events on the board's clock, less the overhead", () => {
  const { events, cycleRate_Hz, isComplete } = read(messages);
  expect(events[1]).toEqual({ kind: "call", call: "init", args: [], time: { start_s: 0.105003, end_s: 0.105103 } });
  expect(events[4].returned).toBe(RETURNED);
  expect([cycleRate_Hz, isComplete]).toEqual([1e6, true]);
});

it("gives lost lines as events without times", () => {
  const log = read(without(messages, 1, 8));
  expect(log.events.filter(({ time }) => !time).map(nameOf)).toEqual(["init()", "reset"]);
  expect(log.isComplete).toBe(true);
  expect(warningsOf(log).map(({ message }) => message)).toEqual(["2 lines of the board's log did not arrive whole"]);
});

it("does not need the last line, and ignores what is left of a batch that nobody asked for", () => {
  const earlier = play(program, program.batches, 0, 5e6).slice(0, 4);
  const log = read([...earlier, ...messages.slice(0, -1)]);
  expect(log.accepted.slice(0, 5)).toEqual([false, false, false, false, true]);
  expect([log.isComplete, log.events]).toEqual([true, read(messages).events]);
});

it.each([
  ["another plan", "stale-firmware", [{ ...begin, plan: program.id ^ 1 }]],
  ["another image", "stale-firmware", [{ ...begin, kind: "identity", image: 2 }]],
  ["a boot", "board-reset", [...messages.slice(0, 3), { ...begin, kind: "boot", token: 0 }]],
  ["a boot whose line was lost", "board-reset", [...messages.slice(0, 3), { ...begin, token: 0 }]],
  ["steps that start over", "board-reset", [...messages.slice(0, 4), messages[1]]],
  ["a lost first line", "batch-broken", messages.slice(1)],
  ["another host's command", "batch-broken", [begin, { ...begin, kind: "identity", token: 77 }]],
  ["a clock that goes back", "timer-fault", messages.with(3, { ...messages[3], startTicks: 1 })],
])("notices %s", (_, code, list) => expect(faultOf(list)).toBe(code));

const failed = messages.map((message) => {
  const failure = { 3: "timed-out", 4: "skipped", 5: "skipped" }[message.step];
  return failure ? { ...message, returned: undefined, failure } : message;
});

it.each([
  ["all lines", []],
  ["the time-out's line lost", [3]],
  ["the skipped calls' lines lost", [4, 5]],
])("leaves out the rest of a run whose interrupt timed out, with %s", (_, lost) => {
  const log = read(without(failed, ...lost));
  expect(log.events.map(nameOf)).toEqual(["reset", "init()", "send()", "busy", "reset", "init()", "reset"]);
  expect(warningsOf(log).at(-1).message).toBe("done() timed out 1 time, which cost 3 calls");
  if (!lost.includes(3)) expect(log.events[3].time.end_s).toBe(log.events[4].time.start_s);
});
