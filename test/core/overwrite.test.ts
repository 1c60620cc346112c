import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { refuseOverwriting } from "../../src/core/overwrite.js";

const root = mkdtempSync(join(tmpdir(), "wattomata-overwrite-"));
afterAll(() => rmSync(root, { recursive: true }));

const MODEL = '{"formatVersion":1,"provenance":{}}';
const files = {
  "m/measurement.json": JSON.stringify({
    batches: [{ events: "b/events.csv", trace: "b/trace", segments: "b/cut.csv" }],
  }),
  "m/model.json": MODEL,
  "builds/model.json": MODEL,
  "builds/report.html": "<!DOCTYPE html>",
  ...Object.fromEntries(
    [
      "m/device.dfa",
      "m/segments.csv",
      "m/b/events.csv",
      "m/b/trace",
      "m/b/cut.csv",
      "m/code/model.c",
      "builds/a/.config",
      "other.csv",
    ].map((name) => [name, "x"]),
  ),
};
for (const [name, text] of Object.entries(files)) {
  mkdirSync(dirname(join(root, name)), { recursive: true });
  writeFileSync(join(root, name), text);
}
const check = (input: string, output: string) => () => refuseOverwriting([join(root, input)], [join(root, output)]);

it.each([
  ["m", "m/measurement.json"],
  ["m", "m/device.dfa"],
  ["m", "m/segments.csv"],
  ["m", "m/b/events.csv"],
  ["m", "m/b/trace"],
  ["m", "m/b/cut.csv"],
  ["builds", "builds/a/.config"],
])("refuses to read %s and write %s", (input, output) => {
  expect(check(input, output)).toThrow(/belongs to the input/);
});

it.each([
  ["m", "m/model.json"],
  ["m", "m/code/model.c"],
  ["m", "m/new.json"],
  ["builds", "builds/model.json"],
  ["builds", "builds/report.html"],
  ["builds", "other.csv"],
])("lets a command read %s and write %s", (input, output) => {
  expect(check(input, output)).not.toThrow();
});

it.each([
  ["m/model.json", "m/b/trace"],
  ["m/b/trace", "m/b/events.csv"],
  ["other.csv", "m/measurement.json"],
  ["other.csv", "m/device.dfa"],
])("keeps what a measurement has recorded, where %s is read and %s written", (input, output) => {
  expect(check(input, output)).toThrow(/belongs to the measurement/);
});
