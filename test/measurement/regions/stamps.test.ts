import { expect, it } from "vitest";
import { silent } from "../../../src/core/observer.js";
import { logLines } from "../../../src/measurement/regions/log/lines.js";
import { placeLog } from "../../../src/measurement/regions/place.js";
import { newRun } from "../../../src/measurement/regions/runs.js";
import { tasksOf, traceOf } from "./node.js";

it("takes no line that starts with a bracket for a colour", async () => {
  const text = "[INFO] 1.5 a\n[INFO] 2.5 b\r\n[2600ms] \x1b[0;32mc\n";
  const source = {
    name: "node.log",
    async *read() {
      yield Buffer.from(text);
    },
  };
  const lines: string[] = [];
  for await (const some of logLines(source)) lines.push(...some);
  expect(lines).toEqual(["[INFO] 1.5 a", "[INFO] 2.5 b", "[2600ms] c"]);
});

it("finds the true ends of regions that start on the tick of a log in milliseconds", async () => {
  const starts_s = tasksOf()
    .filter(({ name }) => name === "uplink")
    .map(({ start_s }) => Math.round(1000 * start_s) / 1000);
  const trace = traceOf(
    starts_s.map((start_s) => ({ name: "uplink", start_s, end_s: start_s + 2.9e-3, current_A: 0.01 })),
    10_000,
  );
  const regions = starts_s.map((start_s) => ({ activity: "uplink", start_s: 5 + start_s, end_s: 5.002 + start_s }));
  await placeLog(trace, { file: "node.log", runs: [{ ...newRun(1), regions }] }, false, silent);
  for (const { start_s, end_s } of regions) expect(end_s - start_s).toBeCloseTo(2.9e-3, 4);
});
