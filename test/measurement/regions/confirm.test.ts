import { expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { placeLog } from "../../../src/measurement/regions/place.js";
import { newRun } from "../../../src/measurement/regions/runs.js";
import { type Task, tasksOf, traceOf } from "./node.js";

const tasks = tasksOf();
const trace = traceOf(tasks);

async function warningsOf(logged: Task[], stamp = (time_s: number) => time_s) {
  const regions = logged.map(({ name, start_s, end_s }) => ({
    activity: name,
    start_s: stamp(start_s),
    end_s: stamp(end_s),
  }));
  const observer = keepingWarnings();
  const [run] = await placeLog(trace, { file: "node.log", runs: [{ ...newRun(1), regions }] }, true, observer);
  expect(run.regions[0].start_s).toBe(stamp(logged[0].start_s));
  return observer.warnings.map(({ code, message }) => `${code}: ${message}`).join();
}

it("says nothing of a log that is on the meter's clock, however short", async () => {
  expect(await warningsOf(tasks)).toBe("");
  expect(await warningsOf(tasks.filter(({ name }) => name === "uplink").slice(0, 1))).toBe("");
  expect(await warningsOf(tasks, (time_s) => Math.round(time_s * 1000) / 1000)).toBe("");
});

it.each([
  [(time_s: number) => time_s - 0.01, /^log-unconfirmed: .* (9\.\d+|10(\.\d)?) ms later/],
  [(time_s: number) => time_s + 500, /500 s earlier/],
  [(time_s: number) => time_s * 1.004, /3\d(\.\d)? ms earlier/],
])("says how far a log is off that is not", async (stamp, message) => {
  expect(await warningsOf(tasks, stamp)).toMatch(message);
});

it("warns of another run's log", async () => {
  expect(await warningsOf(tasksOf({ seed: 2 }))).toMatch(/^log-unconfirmed: the current does not show/);
});
