import { expect, it } from "vitest";
import { profileTrace } from "../../../src/measurement/profile/profile.js";
import { partialCoverageWarnings } from "../../../src/measurement/regions/coverage.js";
import { type Task, tasksOf, traceOf } from "./node.js";

const all = tasksOf();
const late = all.filter(({ start_s }) => start_s > 4);

async function warningsOf(run: Task[], logged: Task[]) {
  const regions = logged.map(({ name, start_s, end_s }) => ({ activity: name, start_s, end_s }));
  return partialCoverageWarnings(await profileTrace(traceOf(run), { annotations: { regions } }));
}

it("warns of a log that starts halfway through", async () => {
  expect(await warningsOf(all, late)).toMatchObject([{ code: "regions-partial", from_s: expect.closeTo(4.1, 0) }]);
});

it("warns of a hole in the middle of a log, but not of a pause of the device", async () => {
  const holed = all.filter(({ start_s }) => start_s < 3 || start_s > 4.5);
  expect(await warningsOf(all, holed)).toMatchObject([
    { code: "regions-partial", message: expect.stringMatching(/from [23]\.\d+ s to 4\.\d+ s.* (19|2\d) % too low/) },
  ]);
  expect(await warningsOf(holed, holed)).toEqual([]);
  const uplinks = all.filter(({ name }) => name === "uplink");
  const reads = holed.filter(({ name }) => name !== "uplink");
  expect(await warningsOf([...reads, ...uplinks], reads)).toEqual([]);
});

it("says nothing of a whole log, nor of a device that starts to work halfway through", async () => {
  expect([await warningsOf(all, all), await warningsOf(late, late)]).toEqual([[], []]);
});
