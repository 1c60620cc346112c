import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { profileJson, readProfile } from "../../../src/measurement/profile/file.js";
import { succeed } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { csvOf, record } from "./device.js";

// Of a simulated device that sleeps at 5 µA, and adds 10 mA for 10 ms every second.
const VERSION_1 = readFileSync("test/measurement/profile/fixtures/profile-v1.json", "utf8");
const read = (text: string) => readProfile(join(scratchFolder({ "profile.json": text }), "profile.json"));

it("reads version 1 whole", async () => {
  const profile = await read(VERSION_1);
  expect(profile.baseline_current_A).toBeCloseTo(5e-6, 7);
  expect(profile.activities).toMatchObject([{ count: 4, period_s: expect.closeTo(1, 4) }]);
  expect(JSON.parse([...profileJson(profile)].join(""))).toEqual(JSON.parse(VERSION_1));
});

it("compares version 1 with a new recording", async () => {
  const loads = [{ shape: [[0.01, 0.01]] as Array<[number, number]>, every: 0.5 }];
  const { trace } = record({ seconds: 4, rate: 1e3, floor: 5e-6, noise: 1e-6, loads });
  const cwd = scratchFolder({ "old.json": VERSION_1, "new.csv": await csvOf(trace) });
  const { out } = await succeed(["compare", "old.json", "new.csv", "--voltage", "3V"], cwd);
  expect(out).toMatch(/105.0 µA +205.0 µA/);
});

it.each([
  ['"profileVersion": 1', '"profileVersion": 2', /version 2/],
  ['"profileVersion"', '"version"', /not a profile/],
  ['"count": 4', '"count": "4"', /count/],
])("refuses it with %s changed", async (old, changed, message) => {
  await expect(read(VERSION_1.replace(old, changed))).rejects.toThrow(message);
});
