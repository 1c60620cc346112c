import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { snapRegions } from "../../../src/measurement/regions/snap.js";
import { findSteps, StepList } from "../../../src/measurement/regions/steps.js";
import { traceOf } from "./node.js";

const pulses = (count: number, length_s: number) =>
  range(count).map((index) => {
    const start_s = 0.1 + 0.2006 * index;
    return { name: "read", start_s, end_s: start_s + length_s, current_A: 2e-3 };
  });

it.each([1, 2, 5])("places steps on their sample, with %d samples in a bin", async (samplesPerBin) => {
  const tasks = pulses(10, 0.0102);
  const { rises, falls } = await findSteps(traceOf(tasks), { period_s: 2e-4, samplesPerBin, width: 2 });
  for (const [steps, edge] of [
    [rises, "start_s"],
    [falls, "end_s"],
  ] as const) {
    const large = range(steps.length).filter((step) => steps.sizeAt(step) > 1e-3);
    expect(large.map((step) => steps.timeAt(step))).toEqual(tasks.map((task) => expect.closeTo(task[edge], 6)));
    expect(large.map((step) => steps.sizeAt(step))).toEqual(tasks.map(() => expect.closeTo(2e-3, 3.7)));
  }
});

it("warns where a quarter of the edges find no step, but not of regions beyond the recording", async () => {
  const tasks = pulses(40, 0.02);
  const codesFor = async (recorded: typeof tasks) => {
    const regions = tasks.map(({ start_s, end_s }) => ({ activity: "read", start_s, end_s }));
    const observer = keepingWarnings();
    await snapRegions(traceOf(recorded), regions, { residual_s: 3e-3, tick_s: 0 }, "a.log", observer);
    return observer.warnings.map(({ code }) => code);
  };
  expect(await codesFor(tasks.filter((_, index) => index % 4 !== 1))).toEqual(["log-imprecise"]);
  expect(await codesFor(tasks.slice(0, 30))).toEqual([]);
});

it("keeps the times of steps beyond four billion samples", () => {
  const steps = new StepList(0.5);
  for (const sample of [7, 2 ** 32 + 3]) steps.add(sample, 1);
  expect([steps.timeAt(0), steps.timeAt(1)]).toEqual([3.5, 2 ** 31 + 1.5]);
});
