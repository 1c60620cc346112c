import { join } from "node:path";
import { expect, it } from "vitest";
import { readProfile } from "../../src/measurement/profile/file.js";
import { succeed } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";

it("shows the node's activities, found and then named, and can run again", async () => {
  const cwd = scratchFolder();
  await succeed(["demo", "-o", "d"], cwd);
  const { out, err } = await succeed(["demo", "-o", "d"], cwd);
  expect(out).toMatch(/1\. A recording.*battery life.*2\. Your own firmware.*advertise.*3\. A driver's model/s);
  expect(err).not.toContain("warning");
  const [bare, named] = await Promise.all(["recording", "firmware"].map((name) => readProfile(join(cwd, "d", name))));
  expect(bare.states.map(({ kind }) => kind)).toEqual(["unpowered", "boot", "baseline"]);
  expect(bare.baseline_current_A / 2.4e-6).toBeCloseTo(1, 1);
  expect(named.activities.map(({ name, period_s }) => [name, period_s.toFixed(1)])).toEqual([
    ["advertise", "0.5"],
    ["activity1", "10.0"],
    ["measure", "2.0"],
  ]);
});
