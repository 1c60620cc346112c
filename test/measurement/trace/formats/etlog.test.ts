import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { itWith } from "../../../support/tools.js";
import { lines, read, rounded } from "../support.js";

const comment = "#MSP430_EnableEnergyTrace=0\n";
const wrapping = `${comment}1000 0 3300 4294966000\n1250 0 3300 4294967200\n1500 0 3300 1104\n#Closing\n`;

it("takes the power from the energy counter, across its wrap", async () => {
  const { values, times, trace } = await read(wrapping);
  expect([trace.quantity, rounded(values), times]).toEqual(["power", [4.8e-3, 4.8e-3], [0.001, 0.00125]]);
});

itWith("xz")("reads a log in xz", async () => {
  expect((await read(execFileSync("xz", { input: wrapping }))).summary.energy_J).toBeCloseTo(2400e-9, 15);
});

it("recognises a log without comments, in either variant, and not any four numbers", async () => {
  const fork = lines(10, (row) => `${250 * row} 0 3300 ${1200 * row}`);
  const original = lines(10, (row) =>
    [250e-6 * row, 0, 3.3, 1200e-9 * row]
      .map((value) => value.toExponential(6).replace(/e(.)(\d)$/, "e$10$2"))
      .join(" "),
  );
  for (const log of [fork, original]) expect((await read(log)).summary.mean_power_W).toBeCloseTo(4.8e-3, 9);
  await expect(read(lines(10, (row) => `${row} 5 7 9`))).rejects.toThrow("--column");
});

it("reports corrupt lines, the library's errors and a cut-off last line", async () => {
  const { summary, warnings } = await read(
    `${comment}1000 0 3300 100\n12x0 0\nerror no data\n1500 0 3300 2500\n1750 0 3300 37`,
  );
  expect(summary.energy_J).toBeCloseTo(2400e-9, 15);
  expect(warnings).toMatchObject([
    { code: "cut-off" },
    { code: "corrupt-lines", place: { line: 3 } },
    { code: "meter-error" },
  ]);
});

it("keeps a whole last line that has no line end", async () => {
  expect(await read(`${comment}1000 0 3300 100\n1500 0 3300 2500`)).toMatchObject({
    summary: { samples: 1 },
    codes: [],
  });
});

it("says why a log has no samples, and refuses a counter that was reset", async () => {
  await expect(read("#Opening the device: #MSP430_OpenDevice() returns -1\n")).rejects.toThrow(
    /no samples.*OpenDevice/,
  );
  await expect(read(`${comment}1000 0 3300 5000\n1250 0 3300 100\n`)).rejects.toThrow(/sample:3: .*jumps/);
});
