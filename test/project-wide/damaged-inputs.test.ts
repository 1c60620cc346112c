// Each reader gives a result or one of our errors for a file that is cut off or has changed bytes, and never crashes.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { range } from "../../src/core/arrays.js";
import { WattomataError } from "../../src/core/errors.js";
import { silent } from "../../src/core/observer.js";
import { packagePath } from "../../src/core/package-path.js";
import { seededRandom } from "../../src/core/random.js";
import { readBench } from "../../src/measurement/bench/read.js";
import { readProfile } from "../../src/measurement/profile/file.js";
import { flameGraph } from "../../src/output/flame/svg.js";
import { checkBudgets, readBudgets } from "../../src/prediction/budget/budget.js";
import { profileFigures } from "../../src/prediction/budget/figures.js";
import { compareProfiles } from "../../src/prediction/compare/profiles.js";
import { modelOfProfiles } from "../../src/workflow/profile.js";
import { listSweep } from "../../src/workflow/sweep-pattern.js";
import { scratchFolder } from "../support/scratch.js";

const PROFILE = packagePath("test", "measurement", "profile", "fixtures", "profile-v1.json");
const BATTERY = { energy_J: 2376 };
const folder = scratchFolder({ "8B_0dBm.csv": "" });

function damaged(text: string, count: number): Buffer[] {
  const random = seededRandom(1);
  const bytes = Buffer.from(text);
  return range(count).map((round) => {
    const at = random.below(bytes.length);
    if (round % 4 === 0) return bytes.subarray(0, at);
    const copy = Buffer.from(bytes);
    copy[at] = round % 2 === 0 ? random.below(256) : random.pick([...bytes]);
    return copy;
  });
}

/** It gives the number of contents that were refused. */
async function refusals(contents: ReadonlyArray<string | Buffer>, use: (file: string) => Promise<unknown>) {
  const file = join(folder, "input");
  let refused = 0;
  for (const content of contents) {
    writeFileSync(file, content);
    await use(file).catch((error) => {
      if (!(error instanceof WattomataError)) throw error;
      refused++;
    });
  }
  return refused;
}

it("reads or refuses budgets", async () => {
  const figures = profileFigures(await readProfile(PROFILE), BATTERY);
  const text = "# Limits\nmean_current < 60.5 uA and life > 2 years\nenergy / duration_s <= 1e-3 # watts\n";
  const check = async (file: string) => checkBudgets(await readBudgets([file]), figures, "a");
  expect(await refusals([text], check)).toBe(0);
  expect(await refusals(damaged(text, 300), check)).toBeGreaterThan(100);
});

it("reads or refuses a bench", async () => {
  const text =
    'board:\n  target: avr\n  port: COM3\n  flash: avrdude -P {port} "a b"\n  defines: { PIN: 3 }\nmeter: { type: ppk2, voltage: 3.3V }\nmarker: D0\n';
  expect(await refusals([text], readBench)).toBe(0);
  expect(await refusals(damaged(text, 300), readBench)).toBeGreaterThan(100);
});

it("reads or refuses a sweep's pattern", async () => {
  const list = (file: string) => listSweep(join(folder, readFileSync(file, "utf8").replaceAll("\0", "")));
  expect((await listSweep(join(folder, "{bytes}B_{dbm}dBm*.csv"))).matched).toHaveLength(1);
  expect(await refusals(damaged("{bytes}B_{dbm}dBm*.csv", 200), list)).toBeLessThan(100);
});

describe("a stored profile", () => {
  const text = readFileSync(PROFILE, "utf8");

  async function use(file: string) {
    const profile = await readProfile(file);
    const variants = ["a", "b"].map((name) => ({ name, runs: [profile] }));
    compareProfiles(variants, { failAbove: 0.1 });
    profileFigures(profile, BATTERY);
    flameGraph(profile);
    await modelOfProfiles([{ profile }], silent);
  }

  /** The profile once without each of its fields. Of a list, the first item stands for all. */
  function withEachField(change: (parent: Record<string, unknown>, key: string) => void): string[] {
    const pathsIn = (value: unknown): string[][] =>
      typeof value === "object" && value !== null
        ? Object.entries(value)
            .slice(0, Array.isArray(value) ? 1 : undefined)
            .flatMap(([key, inner]) => [[key], ...pathsIn(inner).map((path) => [key, ...path])])
        : [];
    return pathsIn(JSON.parse(text)).map((path) => {
      const copy = JSON.parse(text);
      change(
        path.slice(0, -1).reduce((parent, key) => parent[key], copy),
        path.at(-1) as string,
      );
      return JSON.stringify(copy);
    });
  }

  it("is used or refused with changed bytes", async () =>
    expect(await refusals(damaged(text, 120), use)).toBeGreaterThan(40));

  it("is used or refused without a field", async () =>
    expect(
      await refusals(
        withEachField((parent, key) => delete parent[key]),
        use,
      ),
    ).toBeGreaterThan(40));
});
