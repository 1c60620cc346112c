import { expect, it } from "vitest";
import { logicOf, parseMetadata, readingOf, voltageCommand } from "../../../drivers/ppk2/protocol.js";
import { hex } from "../support/wire.js";
import { METADATA, tableOf } from "./unit.js";

const amperes = (bytes: string, table = tableOf()) => table[readingOf(hex(bytes).readInt32LE())].toPrecision(10);

it.each([
  ["E8 03 00 00", 4.260369829e-5, 0x00],
  ["E8 43 04 01", 4.321467013e-4, 0x01],
  ["E8 83 08 45", 4.401924038e-3, 0x45],
  ["20 C3 F8 80", 3.711753577e-2, 0x80],
  ["F4 01 FD FF", 3.665765169e-1, 0xff],
])("converts %s as the vendor's app does", (bytes, expected, logic) => {
  expect([Number(amperes(bytes)), logicOf(hex(bytes).readInt32LE())]).toEqual([expected, logic]);
});

it("corrects for the supply voltage", () => {
  expect(amperes("F4 01 FD FF", tableOf(METADATA, 1.8))).toBe("0.3630476253");
});

it("uses the defaults for blank and missing slots, and says which", () => {
  const blank = "Calibrated: 0\nR0: 1000\nR2: -nan\nGS2: -nan\nEND\n";
  expect(amperes("E8 83 08 45", tableOf(blank))).toBe("0.004348332766");
  expect(parseMetadata(blank).uncalibrated).toEqual([1, 2, 3, 4]);
});

it("applies user gains, unless one of them is implausible", () => {
  const gained = METADATA.replace("UG2: 1.00", "UG2: 1.05");
  expect(Number(amperes("E8 83 08 45", tableOf(gained)))).toBeCloseTo(1.05 * 4.401924038e-3, 11);
  expect(amperes("E8 83 08 45", tableOf(gained.replace("UG0: 1.00", "UG0: 1.50")))).toBe("0.004401924038");
});

it("keeps currents near and below zero", () => {
  expect(tableOf()[0]).toBeCloseTo(-1.1967e-6, 9);
});

it("waits for the whole reply, and skips samples and a cut-off reply in front of it", () => {
  for (let end = 0; end < METADATA.length - 1; end++) expect(parseMetadata(METADATA.slice(0, end))).toBeUndefined();
  const stale = "\xe8\x43\xf0\x00END\nCalibrated: 0\nR0: 5\nUG0: 1.05\n";
  expect(parseMetadata(stale + METADATA.replaceAll("\n", "\r\n"))).toEqual(parseMetadata(METADATA));
});

it.each([
  [0.8, "0D 03 20"],
  [1.8, "0D 07 08"],
  [3, "0D 0B B8"],
  [3.3, "0D 0C E4"],
  [5, "0D 13 88"],
])("sets %d V with %s", (volts, bytes) => {
  expect(voltageCommand(volts)).toEqual([...hex(bytes)]);
});
