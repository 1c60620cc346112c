import fc from "fast-check";
import { expect, it } from "vitest";
import { EnergyTraceDecoder, isEnergyTraceRow } from "../../../../src/measurement/trace/formats/energytrace-rows.js";
import { rounded } from "../../../drivers/support/session.js";

function decode(lines: string[]) {
  const decoder = new EnergyTraceDecoder();
  for (const line of lines) decoder.line(line);
  const chunk = decoder.finish();
  return { decoder, chunk, milliwatts: rounded(chunk?.values.map((watts) => 1000 * watts) ?? []) };
}

const rows = (...pairs: number[][]) => pairs.map(([time, energy]) => `${time} 0 3300 ${energy}`);

it("gives an interval the power of the row that ends it", () => {
  const { chunk, milliwatts } = decode(["# Timestamp[us] Current[nA]", "1320 0 3306 4700\r", "1533 0 3292 5400", ""]);
  expect([milliwatts, rounded(chunk.edges_s), [...chunk.volts]]).toEqual([[3.28638498], [0.00132, 0.001533], [3.292]]);
});

it.each([
  ["energy that wraps", rows([1000, 4294966000], [1250, 4294967200], [1500, 1104]), [4.8, 4.8]],
  ["energy that turns negative", rows([1000, 2147483000], [1250, -2147483096]), [4.8]],
  ["energy that turns positive", rows([1000, -600], [1250, 600]), [4.8]],
  ["time that turns negative", rows([2147483548, 0], [-2147483498, 1200]), [4.8]],
  ["time beyond 32 bits", rows([2 ** 40, 0], [2 ** 40 + 250, 1200]), [4.8]],
  ["equal times alone", rows([1000, 100], [1000, 400], [1000, 400]), []],
  ["equal times", rows([1000, 100], [1000, 400], [1250, 1300]), [4.8]],
  ["a state column of digits", ["0000000000000100 1000 0 3300 0", "00000000000a0000 1250 0 3300 1200"], [4.8]],
  [
    "SI units",
    ["1.000000e-03 0.000000e+00 3.300000e+00 1.000000e-06", "1.250000e-03 1.000000e-03 3.300000e+00 2.200000e-06"],
    [4.8],
  ],
])("reads %s", (_, lines, milliwatts) => {
  expect(lines.every(isEnergyTraceRow)).toBe(true);
  expect(decode(lines).milliwatts).toEqual(milliwatts);
});

it.each([
  [rows([1000, 5000], [1250, 100])],
  [rows([750, 4000], [1000, 5000], [1250, 100], [1500, 200], [1750, 300], [2000, 400])],
  [rows([750, 100], [1000, 200], [10, 300], [20, 400], [30, 500])],
])("takes a reset for no wrap", (lines) => {
  expect(() => decode(lines)).toThrow("counter jumps");
});

it("keeps the library's errors apart from damage", () => {
  const { decoder, milliwatts } = decode(["1000 0 3300 0", "error Could not read", "1100 0 33", "1250 0 3300 1200"]);
  expect([milliwatts, decoder.errors, decoder.corruptLines]).toEqual([[4.8], ["error Could not read"], 1]);
});

it.each([
  ["integers", (row: number) => `${100_000 + 250 * row} 0 3300 ${7_000_000 + 1200 * row}`],
  [
    "exponents",
    (row: number) =>
      `${(0.1 + 250e-6 * row).toFixed(7).slice(2).replace(/^./, "$&.")}e-01 0.000000e+00 3.300000e+00 ${(7 + 0.0012 * row).toFixed(6)}e-03`,
  ],
])("gives no wrong power when a row of %s loses characters", (_, row) => {
  const lines = Array.from({ length: 12 }, (_, index) => row(index));
  fc.assert(
    fc.property(
      fc.integer({ min: 2, max: 8 }),
      fc.nat(lines[0].length - 1),
      fc.integer({ min: 1, max: 9 }),
      (index, from, count) => {
        const { chunk, milliwatts } = decode(
          lines.with(index, lines[index].slice(0, from) + lines[index].slice(from + count)),
        );
        expect([new Set(milliwatts), rounded([chunk.edges_s.at(-1) - chunk.start_s])]).toEqual([
          new Set([4.8]),
          [0.00275],
        ]);
      },
    ),
    { numRuns: 500 },
  );
});
