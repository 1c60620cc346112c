import { chmodSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { openCapture } from "../../../drivers/capture/capture.js";
import { createMeter } from "../../../drivers/create.js";
import { silent } from "../../../src/core/observer.js";
import { simulatedEnergyTrace } from "../../../src/measurement/simulator/meters/energytrace.js";
import { scratchFile } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";
import { steadyLoad } from "../support/load.js";
import { meterOn, rounded, take, valuesOf } from "../support/session.js";

/** A real program, in which `rows(from, to)` prints rows of 4.8 mW. */
async function running(body: string) {
  const rows = 'rows() { i=$1; while [ $i -lt $2 ]; do echo "$((i * 250)) 0 3300 $((i * 1200))"; i=$((i + 1)); done; }';
  const program = scratchFile("energytrace", `#!/bin/sh\n${rows}\n${body}\n`);
  chmodSync(program, 0o755);
  const session = meterOn({ type: "energytrace", program, timeout: "60s" });
  await session.meter.open();
  return { ...session, program };
}

itWith("sh")("signals the program, reads it to its end, and drops an unfinished line", async () => {
  const { meter, program, codes } = await running(
    `echo "$@" > "$0.args"; trap 'rows 5 9; echo "error lost"; printf "2250 0 3300 108"; exit' TERM; rows 0 5; while :; do sleep 0.05; done`,
  );
  const { chunks, error } = await take(meter, 1);
  expect([error, rounded(valuesOf(chunks)), codes()]).toEqual([undefined, Array(8).fill(0.0048), ["meter-remark"]]);
  expect(readFileSync(`${program}.args`, "utf8")).toBe("0\n");
});

itWith("sh")("fails on a run without data whatever its status, and shows its remarks", async () => {
  const { meter } = await running('echo "#MSP430_EnableEnergyTrace=-1"; exit 0');
  expect((await take(meter, 1)).error?.message).toMatch(/gave no samples.*status 0\n +#MSP430_EnableEnergyTrace=-1/);
});

itWith("sh")("passes on what the loader says", async () => {
  const { meter } = await running('echo "libmsp430.so: cannot open shared object file" >&2; exit 127');
  expect((await take(meter, 1)).error?.message).toContain("status 127: libmsp430.so: cannot open");
});

itWith("sh")("keeps the rows of a program that dies", async () => {
  const { chunks, error } = await take((await running("rows 0 10; exit 1")).meter, 1e9);
  expect([valuesOf(chunks).length, error?.message]).toEqual([8, expect.stringContaining("status 1")]);
});

it("names a program that is not installed", async () => {
  const { meter } = meterOn({ type: "energytrace", program: `${scratchFile("a", "")}-missing` });
  await meter.open();
  expect((await take(meter, 1)).error?.message).toMatch(/-missing" was not found/);
});

it("gives the original program a whole duration, and lets it end by itself", async () => {
  const probe = simulatedEnergyTrace(steadyLoad(1e-3), { variant: "original" });
  const runs: string[] = [];
  const program = { ...probe, run: (args: string[]) => probe.run(args).finally(() => runs.push(...args)) };
  const meter = createMeter({ type: "energytrace", duration_s: 0.5 }, silent, program);
  await meter.open();
  let end_s = 0;
  const { blocks } = await openCapture(meter, { duration_s: 0.5 });
  for await (const { chunks } of blocks) end_s = chunks.at(-1)?.edges_s.at(-1) ?? end_s;
  expect([runs, end_s]).toEqual([["0", "2"], expect.closeTo(0.5, 3)]);
});
