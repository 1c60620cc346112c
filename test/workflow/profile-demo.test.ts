import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readProfile } from "../../src/measurement/profile/file.js";
import { succeed } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";

it("shows the node's activities, found and then named, and runs again without losing an edited workload", async () => {
  const cwd = scratchFolder();
  await succeed(["demo", "-o", "d"], cwd);
  writeFileSync(join(cwd, "d", "recording", "workload.txt"), "mine");
  const { out, err } = await succeed(["demo", "-o", "d"], cwd);
  expect(readFileSync(join(cwd, "d", "recording", "workload-edited-1.txt"), "utf8")).toBe("mine");
  expect(readdirSync(join(cwd, "d", "firmware"))).not.toContain("workload-edited-1.txt");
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
