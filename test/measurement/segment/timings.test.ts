import { expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { parseEvents } from "../../../src/device/firmware/events-file.js";
import { segmentTimings } from "../../../src/measurement/segment/timings.js";

const automaton = parseAutomaton(
  `
parameters: [level, retries]
states: [UNINITIALIZED, IDLE, TX, OFF]
transition:
  init: {src: [UNINITIALIZED], dst: IDLE, set_param: {level: 0}}
  setLevel: {src: [IDLE], dst: IDLE, arguments: [{name: to, values: [1, 2], parameter: level}]}
  send: {src: [IDLE], dst: TX}
  done: {src: [TX], dst: IDLE, is_interrupt: true}
  status: {src: [IDLE], dst: IDLE, return_value: [{parameter: retries, formula: "param & 15", apply_from: send}]}
  off: {src: [IDLE], dst: OFF}
  on: {src: [OFF], dst: IDLE}
`,
  "radio.dfa",
);

/** Each row lasts 1 ms, and starts 10 ms after the one before it unless it says when. */
function run(...rows: string[]) {
  let start_ms = -10;
  const lines = rows.map((row) => {
    const [, time, call, returned = ""] = /^(?:(\d+) )?(\S+)(?: (\d+))?$/.exec(row) ?? [];
    start_ms = time ? Number(time) : start_ms + 10;
    return `${start_ms},${start_ms + 1},${call},${returned}\n`;
  });
  const observer = keepingWarnings();
  const events = parseEvents(`start_ms,end_ms,call,returned\n${lines.join("")}`, "events.csv");
  const result = segmentTimings({ automaton, events, eventsSource: "events.csv", cycleRate_Hz: 8e6 }, observer);
  const calls = result.segments.filter(({ kind }) => kind === "transition");
  return { ...result, calls, codes: observer.warnings.map(({ code }) => code) };
}

const filler = Array(20).fill("status 0");

it("gives durations, cycles, timeouts and parameters, and no energy", () => {
  const { segments } = run("init", "setLevel(2)", "send", "24 done");
  expect(segments.map(({ name }) => name)).toEqual(["init", "IDLE", "setLevel", "IDLE", "send", "TX", "done"]);
  expect(segments[2]).toEqual({
    ...{
      kind: "transition",
      name: "setLevel",
      event: 2,
      start_s: 0.01,
      duration_s: expect.closeTo(0.001, 9),
      cycles: 8000,
    },
    ...{ sourceState: "IDLE", parameters: new Map([["level", 2]]), arguments: new Map([["to", 2]]) },
  });
  expect(segments[6].timeout_s).toBeCloseTo(0.003, 9);
});

it("holds a returned value back to the call that it is about, but not across a reset", () => {
  const { calls } = run("init", "send", "done", "status 35", "send", "done", "status", "@reset", "init", "status 1");
  expect(calls.map(({ parameters }) => parameters.get("retries"))).toEqual([
    undefined,
    3,
    3,
    3,
    undefined,
    undefined,
    undefined,
    undefined,
    1,
  ]);
});

it("goes on after a missing row that can have changed no parameter", () => {
  const { dropped, codes, segments } = run("init", "off", "30 status 0", ...filler);
  expect([dropped, codes]).toEqual([[], ["rows-missing"]]);
  expect(segments.some(({ name }) => name === "OFF")).toBe(false);
});

it("drops calls after a long hole until their parameters are known again", () => {
  const { dropped } = run("init", "off", "90 status 0", "status 0", "setLevel(1)", ...filler);
  expect(dropped.map(({ event }) => event)).toEqual([3, 4]);
});

it("takes a restart for a reset, and a timer that wraps for none", () => {
  const levels = (...rows: string[]) =>
    run("500 init", "setLevel(2)", ...rows).calls.map(({ parameters }) => parameters.get("level"));
  expect(levels("0 init", "off")).toEqual([0, 2, 0, 0]);
  expect(levels("0 off", "on")).toEqual([0, 2, 2, 2]);
});

it.each([
  ["9000 off", "20 on"],
  ["1 off", "30 on"],
])("drops a row whose time is out of order: %s", (...rows) => {
  const { dropped, codes } = run("5 init", "10 status 0", ...rows, "off");
  expect([dropped.map(({ event }) => event), codes]).toEqual([[3], ["segments-dropped"]]);
});

it.each([
  [["init", "sned"], /events.csv: event 2 does not match the automaton: .*no call "sned"\n.*Did you mean "send"/],
  [["init", "setLevel"], /event 2 .* takes 1 argument, not 0/],
  [["send", "done"], /event 1 .* send is not allowed in the state UNINITIALIZED/],
  [["@busy"], /holds no call/],
])("refuses %j", (rows, message) => {
  expect(() => run(...rows)).toThrow(message);
});

it("leaves a value unset for a call about which it is never read", () => {
  const { calls } = run("init", "send", "done", "status 3", "send", "done", "send", "done", "status 5");
  const sends = calls.filter(({ name }) => name === "send");
  expect(sends.map(({ parameters }) => parameters.get("retries"))).toEqual([3, undefined, 5]);
});
