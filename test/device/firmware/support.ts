import { join } from "node:path";
import { expect } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { formatCall } from "../../../src/device/automaton/call-text.js";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { compileProgram } from "../../../src/device/firmware/compile.js";
import type { BoardEvent } from "../../../src/device/firmware/events.js";
import { type BoardMessage, encodeMessage, type StepMessage } from "../../../src/device/firmware/log/protocol.js";
import { decodeSavedLog } from "../../../src/device/firmware/log/saved-log.js";
import {
  type Batch,
  isCall,
  type Program,
  type ProgramOptions,
  type ProgramStep,
} from "../../../src/device/firmware/program.js";
import { generateProject, writeProject } from "../../../src/device/firmware/project.js";
import { planRuns } from "../../../src/device/plan/plan.js";
import type { PlanOptions } from "../../../src/device/plan/types.js";
import { runProgram } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";

export const MODEM = `
codegen: { prefix: modem_, includes: [modem.h], reset: [modem_reset();], dwell: 5 ms }
parameters: [level, status]
state: { IDLE: , TX: , OFF: { dwell: 30 ms } }
transition:
  init: { src: [UNINITIALIZED, OFF], dst: IDLE }
  stop: { src: [IDLE], dst: "OFF" }
  level: { loop: [IDLE], arguments: [{ name: level, values: [-3, 0, 7], parameter: level }] }
  send: { src: [IDLE], dst: TX }
  done: { src: [TX], dst: IDLE, is_interrupt: true, codegen: { wait_until: modem_is_done(), time_limit: 40 ms } }
  status: { loop: [IDLE], return_value: [{ parameter: status }] }
`;

export function programOf(text: string, options: ProgramOptions = {}, plan: PlanOptions = { repeat: 2 }) {
  const automaton = parseAutomaton(text, "device.dfa");
  return compileProgram(automaton, planRuns(automaton, plan), options);
}

/** A program of the given runs, each written like `init level:7 send`. */
export function programOfRuns(runs: string[], options: ProgramOptions = {}, text = MODEM) {
  const callOf = (word: string) => {
    const [call = "", ...args] = word.split(":");
    return { call, args: args.map(Number) };
  };
  const plan = { runs: runs.map((run) => run.split(" ").map(callOf)) };
  return compileProgram(parseAutomaton(text, "device.dfa"), plan, options);
}

export const CLOCK = { timerRate_Hz: 1e6, countsCycles: true, overheadTicks: 6 };
export const CALL_TICKS = 100;
export const RETURNED = -70_000;

/** What an ideal board sends for batches: calls take `CALL_TICKS`, and nothing else of the harness takes time. */
export function play(program: Program, batches: Batch[], token = 0, startTicks = 0): BoardMessage[] {
  let now = startTicks;
  const lengthOf = (step: ProgramStep) => {
    if (isCall(step)) return CLOCK.overheadTicks + (step.kind === "call" ? CALL_TICKS : 0);
    return step.kind === "pulse" ? Math.round(step.expected_s * 1e6) : 0;
  };
  return batches.flatMap(({ number: batch, image, steps }) => {
    const common = { plan: program.id, image, batch, token, ...CLOCK };
    now += Math.round(program.leadIn_s * 1e6);
    const lines = steps.map((step, index): StepMessage => {
      const times = { startTicks: now, lengthTicks: lengthOf(step) };
      now += times.lengthTicks + Math.round(step.dwell_s * 1e6);
      const returned = isCall(step) && step.call === "status" ? { returned: RETURNED } : {};
      return { kind: "step", plan: program.id, batch, step: index, ...times, ...returned };
    });
    return [{ kind: "begin", ...common }, ...lines, { kind: "end", ...common }];
  });
}

export const bytesOf = (messages: BoardMessage[]) => Buffer.concat(messages.map(encodeMessage));

export const nameOf = (item: ProgramStep | BoardEvent) =>
  "call" in item ? formatCall(item) : item.kind === "flush" ? "busy" : item.kind;

export function decode(program: Program, log: string | Uint8Array) {
  const observer = keepingWarnings();
  const events = decodeSavedLog(program, Buffer.from(log), "board.log", observer);
  return { events, warnings: observer.warnings };
}

/** Checks that `log` holds all steps of an image in order, each followed by its whole dwell, and gives the events. */
export function expectWholePlan(program: Program, log: string | Uint8Array, image = 1) {
  const { events, warnings } = decode(program, log);
  const steps = program.batches.filter((batch) => batch.image === image).flatMap((batch) => batch.steps);
  expect(warnings).toEqual([]);
  expect(events.map(nameOf)).toEqual(steps.map(nameOf));
  const shortfalls = steps
    .slice(0, -1)
    .map((step, index) => step.dwell_s - (events[index + 1].time.start_s - events[index].time.end_s));
  expect(Math.max(...shortfalls)).toBeLessThan(1e-6);
  return events;
}

export async function run(program: string, args: string[], folder?: string) {
  const { status, out, err } = await runProgram(program, args, folder);
  if (status !== 0) throw new Error(`${program} exited ${status}:\n${out.slice(-2000)}${err}`);
  return out;
}

export async function generated(program: Program, files: Record<string, string> = {}, { stubDriver = false } = {}) {
  const folder = scratchFolder(files);
  await writeProject(folder, generateProject({ ...program, stubDriver }));
  return folder;
}

/** Generates and makes a project, with the stand-in driver unless there are `files`. */
export async function built(program: Program, files: Record<string, string> = {}, ...makeArguments: string[]) {
  const driver = Object.keys(files).filter((name) => /\.c(pp)?$/.test(name));
  const folder = await generated(program, files, { stubDriver: Object.keys(files).length === 0 });
  await run("make", ["FLAGS=-Werror", `DRIVER=${driver.join(" ")}`, ...makeArguments], folder);
  return { folder, elf: join(folder, "benchmark.elf") };
}
