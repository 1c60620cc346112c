import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../src/core/package-path.js";
import { readManifest } from "../../src/measurement/folder/manifest.js";
import { readSegments } from "../../src/measurement/segment/segments-file.js";
import { readModel } from "../../src/model/file/read.js";
import { findAttribute, predictAttribute } from "../../src/model/predict.js";
import { succeed, wattomata } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";

const BENCH = "simulation: { clock_error: 0 }\npulse: 0\nbatch: 50 ms";
const RESUME = ["measure", "lamp/device.dfa", "--bench", "bench.yaml", "-o", "lamp"];

/** A folder with a simulated measurement that version 1 wrote, stopped before its fit. */
function withMeasurement() {
  const cwd = scratchFolder({ "bench.yaml": BENCH });
  cpSync(packagePath("test", "workflow", "fixtures", "measurement-v1"), join(cwd, "lamp"), { recursive: true });
  return cwd;
}

it("opens a measurement of version 1 whole, and cuts it again to the same segments", async () => {
  const cwd = withMeasurement();
  const { batches, ...manifest } = await readManifest(join(cwd, "lamp"));
  expect(manifest).toMatchObject({ device: "lamp", simulated: true, plan: { strategy: "cover", seed: 1, repeat: 3 } });
  expect(batches).toMatchObject(Array(3).fill({ calls: 5, attempts: 1, cycleRate_Hz: 16e6 }));
  const segments = () => readSegments(join(cwd, "lamp", "segments.csv"));
  const stored = await segments();
  expect(stored.filter(({ kind }) => kind === "transition")).toHaveLength(15);
  await succeed(["segment", "lamp"], cwd);
  expect(await segments()).toMatchObject(
    stored.map(({ name, event, duration_s }) => ({ name, event, duration_s: expect.closeTo(duration_s, 8) })),
  );
});

it("finishes it without measuring again", async () => {
  const cwd = withMeasurement();
  expect((await succeed(RESUME, cwd)).err).not.toMatch(/Measuring|Resuming/);
  const duration = findAttribute(await readModel(join(cwd, "lamp")), "dim", "duration_s");
  expect(predictAttribute(duration, new Map([["level", 6]])).value / 250e-6).toBeCloseTo(1, 2);
});

it.each([
  ["measurement.json", '"formatVersion":1', '"formatVersion":2', /measurement has format version 2/],
  ["round-1/plan.json", '"formatVersion":1', '"formatVersion":2', /plan has format version 2/],
  ["round-1/plan.json", '"runs"', '"nuns"', /plan\.json: .*runs/],
])("refuses %s with %s as %s", async (name, good, bad, message) => {
  const cwd = withMeasurement();
  const file = join(cwd, "lamp", name);
  writeFileSync(file, readFileSync(file, "utf8").replace(good, bad));
  expect(await wattomata(RESUME, cwd)).toMatchObject({ status: 1, err: expect.stringMatching(message) });
});
