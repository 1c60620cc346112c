import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { seededRandom } from "../../../src/core/random.js";
import { placeLog } from "../../../src/measurement/regions/place.js";
import { newRun } from "../../../src/measurement/regions/runs.js";
import { type Task, tasksOf, traceOf } from "./node.js";

/** A packet of random length every 250 ms, up to `delay_s` late. */
function packets(seed: number, delay_s: number): Task[] {
  const random = seededRandom(seed);
  return range(40).map((slot) => {
    const bytes = [16, 32, 64][Math.floor(3 * random.uniform())];
    const start_s = 0.2 + 0.25 * slot + delay_s * random.uniform();
    return { name: "uplink", start_s, end_s: start_s + 0.004 + 2e-4 * bytes, current_A: 0.01, bytes };
  });
}

async function isDoubted(recorded: Task[], logged: Task[], jitter_s = 0) {
  const random = seededRandom(9);
  const stamp = (time_s: number) => 9 + time_s + jitter_s * random.uniform();
  const regions = logged.map(({ name, start_s, end_s, bytes = 0 }) => ({
    activity: name,
    start_s: stamp(start_s),
    end_s: stamp(end_s),
    arguments: new Map([["bytes", bytes]]),
  }));
  const observer = keepingWarnings();
  await placeLog(traceOf(recorded), { file: "node.log", runs: [{ ...newRun(1), regions }] }, false, observer);
  return observer.warnings.some(({ message }) => message.includes("times are precise"));
}

it.each([
  ["whose starts all match", 0],
  ["whose differences pass for jitter", 0.01],
])("doubts the log of another run %s, and not the run's own", async (_, delay_s) => {
  const own = packets(1, delay_s);
  expect(await isDoubted(own, packets(51, delay_s))).toBe(true);
  expect([await isDoubted(own, own), await isDoubted(own, own, 0.006)]).toEqual([false, false]);
});

it("does not doubt a log beside other tasks, or one that ends each region early", async () => {
  const own = packets(1, 0.01);
  expect(await isDoubted([...own, ...tasksOf().filter(({ name }) => name !== "uplink")], own)).toBe(false);
  const early = own.map((task) => ({ ...task, end_s: task.end_s - 0.002 }));
  expect(await isDoubted(own, early)).toBe(false);
});
