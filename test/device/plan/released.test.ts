import { createHash } from "node:crypto";
import { expect, it } from "vitest";
import { packagePath } from "../../../src/core/package-path.js";
import { readAutomaton } from "../../../src/device/automaton/read.js";
import { planRuns } from "../../../src/device/plan/plan.js";

// Saved logs and recordings are read by planning again, so a better planner needs a strategy of its own.
it.each([
  ["dfa/sx1276.dfa", "cover", "3b79464d7632"],
  ["dfa/sx1276.dfa", "full", "34974a911770"],
  ["dfa/sx1276.dfa", "screen", "a0c677deba4f"],
  ["dfa/sx1276.dfa", "random", "cec76225942d"],
  ["dfa/sx1276.dfa", "exhaustive", "3ddaa80e5c7d"],
  ["dfa/sx1276.dfa", "sweep", "ef0e6613aca4"],
  ["examples/avr-radio/radio.dfa", "cover", "adb9b00d874b"],
  ["examples/avr-radio/radio.dfa", "random", "3ced107d3b3a"],
])("plans %s by %s as it was released", async (file, strategy, hash) => {
  const { runs } = planRuns(await readAutomaton(packagePath(file)), { strategy, repeat: 2 });
  expect(createHash("sha256").update(JSON.stringify(runs)).digest("hex").slice(0, 12)).toBe(hash);
});
