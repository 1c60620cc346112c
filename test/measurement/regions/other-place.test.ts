import { expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { placeLog } from "../../../src/measurement/regions/place.js";
import { newRun } from "../../../src/measurement/regions/runs.js";
import { tasksOf, traceOf } from "./node.js";

/** Only `read` is logged. A stronger `uplink` follows it each time. */
async function placeBeside(gap_s: number, uplink_s: number) {
  const reads = tasksOf()
    .filter(({ name }) => name === "uplink")
    .map(({ start_s }) => ({ name: "read", start_s, end_s: start_s + 0.04, current_A: 3e-3 }));
  const uplinks = reads.map(({ end_s }) => ({
    name: "uplink",
    start_s: end_s + gap_s,
    end_s: end_s + gap_s + uplink_s,
    current_A: 0.012,
  }));
  const regions = reads.map(({ start_s, end_s }) => ({ activity: "read", start_s: 9 + start_s, end_s: 9 + end_s }));
  const observer = keepingWarnings();
  await placeLog(
    traceOf([...reads, ...uplinks]),
    { file: "node.log", runs: [{ ...newRun(1), regions }] },
    false,
    observer,
  );
  return {
    off_s: regions[3].start_s - reads[3].start_s,
    messages: observer.warnings.map(({ message }) => message).join(),
  };
}

it.each([
  [0.02, 0.03],
  [0, 0.01],
])("does not put a region on a stronger burst that follows after %f s", async (gap_s, uplink_s) => {
  const { off_s, messages } = await placeBeside(gap_s, uplink_s);
  expect(Math.abs(off_s)).toBeLessThan(0.4e-3);
  expect(messages).toMatch(/steps at both of its ends/);
});

it("warns where that burst is as long as the region, and not where it is far away", async () => {
  expect((await placeBeside(0.02, 0.04)).messages).toMatch(/as well 60 ms earlier/);
  expect((await placeBeside(0.15, 0.1)).messages).toBe("");
});
