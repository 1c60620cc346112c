import fc from "fast-check";
import { expect, it } from "vitest";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { compileProgram, silenceLimit } from "../../../src/device/firmware/compile.js";
import { isCall } from "../../../src/device/firmware/program.js";
import { betweenFlushes } from "../../../src/device/firmware/schedule.js";
import { planRuns } from "../../../src/device/plan/plan.js";
import { MODEM, nameOf, programOfRuns } from "./support.js";

const outline = (batch) => batch.steps.map((step) => `${nameOf(step)} ${Math.round(step.dwell_s * 1000)}`);

it("frames the runs with pulses and resets, and leaves no dwell before an interrupt", () => {
  expect(programOfRuns(["init send done", "init stop"]).batches.map(outline)).toEqual([
    [
      ...["pulse 100", "reset 5", "init() 5", "send() 0", "done() 5"],
      ...["reset 5", "init() 5", "stop() 30", "reset 5", "pulse 100", "pulse 100"],
    ],
  ]);
});

it("takes the pulse length and dwell times from the options and the plan", () => {
  const plan = {
    runs: [["init", "stop", "init"].map((call, index) => ({ call, args: [], dwell_s: index === 2 ? 2 : undefined }))],
  };
  const [batch] = compileProgram(parseAutomaton(MODEM, "a.dfa"), plan, { pulse_s: 0, dwell_s: 0.007 }).batches;
  expect(outline(batch)).toEqual(["reset 7", "init() 7", "stop() 30", "init() 2000", "reset 7"]);
});

it("keeps every call, whole runs, the log's capacity and the batch time, for any plan", () => {
  const automaton = parseAutomaton(MODEM, "a.dfa");
  const cases = fc.record({
    seed: fc.nat(),
    length: fc.integer({ min: 1, max: 150 }),
    batch_s: fc.constantFrom(0.01, 1, 30),
    target: fc.constantFrom("avr", "posix"),
  });
  fc.assert(
    fc.property(cases, ({ seed, length, batch_s, target }) => {
      const plan = planRuns(automaton, { strategy: "random", seed, length });
      const program = compileProgram(automaton, plan, { batch_s, target });
      const runs = program.batches.flatMap(({ steps }) =>
        steps
          .filter((step) => isCall(step) || step.kind === "reset")
          .map(nameOf)
          .join(";")
          .split(/;?reset;?/)
          .filter(Boolean),
      );
      expect(runs).toEqual(plan.runs.map((run) => run.map(nameOf).join(";")));
      expect(program.logCapacity).toBeLessThanOrEqual(target === "avr" ? 11 : 32);
      for (const { steps, duration_s } of program.batches) {
        expect(steps.filter((step, index) => step.kind === "interrupt" && steps[index - 1].dwell_s > 0)).toEqual([]);
        expect(steps.filter((step) => step.kind === "flush" && step.dwell_s === 0)).toEqual([]);
        expect(betweenFlushes(steps).every(({ length }) => length <= program.logCapacity)).toBe(true);
        if (steps.filter(({ kind }) => kind === "reset").length > 2)
          expect(duration_s).toBeLessThan(1.2 * batch_s + 1.3);
      }
    }),
  );
});

it("sends no log in a state that the device may leave by itself", () => {
  const text = `${MODEM}  abort: { src: [TX], dst: IDLE }`;
  const [{ steps }] = programOfRuns([`init${" send abort".repeat(40)}`], { target: "avr" }, text).batches;
  const before = steps.flatMap((step, index) => (step.kind === "flush" ? nameOf(steps[index - 1]) : []));
  expect(new Set(before)).toEqual(new Set(["abort()"]));
});

it("makes room in the log for a chain of interrupts", () => {
  const text = `${MODEM}  tick: { loop: [IDLE], is_interrupt: true }`;
  expect(programOfRuns([`init${" tick".repeat(20)}`], { target: "avr" }, text).logCapacity).toBe(22);
});

it("uses several images only when the plan does not fit into one", () => {
  const runs = Array.from({ length: 200 }, () => "init level:7 send done stop");
  expect(programOfRuns(runs, { target: "avr" }).images).toHaveLength(1);
  const { images, batches, calls } = programOfRuns(runs, { imageSize_B: 900 });
  expect(images.length).toBeGreaterThan(1);
  expect(images.flatMap((image) => image.batches)).toEqual(batches);
  expect(batches.map(({ number }) => number)).toEqual(batches.map((_, index) => index + 1));
  expect(calls).toBe(1000);
});

it("refuses a run that no image holds, a wait that is too long, and a call in the wrong state", () => {
  expect(() => programOfRuns([`init${" level:0".repeat(900)}`], { imageSize_B: 900 })).toThrow(
    /901 calls needs 1\.\d+ kB/,
  );
  expect(() => programOfRuns(["init"], { dwell_s: 5000 })).toThrow(/cannot wait for 83\.3 min/);
  expect(() => programOfRuns(["send"])).toThrow(/calls send in the state UNINITIALIZED/);
});

it("gives another id to whatever changes what the board does", () => {
  const edited = (from: string, to: string) =>
    programOfRuns(["init level:7 send done"], {}, MODEM.replace(from, to)).id;
  const ids = [
    edited("", ""),
    edited("modem_reset", "modem_restart"),
    edited("modem_is_done", "modem_is_idle"),
    edited("40 ms", "50 ms"),
    edited("5 ms", "6 ms"),
    edited("modem.h", "other.h"),
    edited("prefix:", "flags: [-DFAST], prefix:"),
    programOfRuns(["init level:0 send done"]).id,
    programOfRuns(["init level:7 send done"], { pulse_s: 0.1 }).id,
  ];
  expect(new Set(ids).size).toBe(ids.length);
  expect(edited("parameters:", "# a comment\nparameters:")).toBe(ids[0]);
});

it("allows the board its dwell times, time limits and calls in silence", () => {
  const [batch] = programOfRuns(["init send done"], { pulse_s: 0 }).batches;
  const [leadIn, dwells, timeLimit, callsAndResets] = [0.1, 4 * 0.005, 0.04, 5 * 0.2];
  expect(silenceLimit(batch, 0.2)).toBeCloseTo(1.1 * (leadIn + dwells + timeLimit + callsAndResets) + 2, 9);
});
