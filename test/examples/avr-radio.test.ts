import { expect } from "vitest";
import { packagePath } from "../../src/core/package-path.js";
import { runProgram } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { itWith } from "../support/tools.js";

/** Seven powers, twelve air times, four packets' energies, and the duration and energy of nine calls. */
const FIGURES = 41;

for (const flags of [[], ["--no-marker"]]) {
  itWith(
    "make",
    "avr-gcc",
    "socat",
  )(`models the emulated radio within 2 % ${flags[0] ?? "with the marker"}`, async () => {
    const script = packagePath("examples", "avr-radio", "run.mjs");
    const { status, out, err } = await runProgram(process.execPath, [script, ...flags], scratchFolder());
    expect(status, err).toBe(0);
    const rows = out.slice(out.indexOf("emulated truth")).trim().split("\n").slice(1);
    expect(rows).toHaveLength(FIGURES);
    expect(rows.filter((row) => !(Math.abs(Number(row.split(/\s+/).at(-2))) <= 2))).toEqual([]);
  });
}
