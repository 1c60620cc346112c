import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  formatCount,
  formatDuration,
  formatNumber,
  formatPercent,
  formatQuantity,
  parseQuantity,
} from "../../src/core/units.js";

describe("parseQuantity", () => {
  it.each([
    ["3.3V", "V", 3.3],
    ["3,3 V", "V", 3.3],
    ["50 ms", "s", 0.05],
    ["5us", "s", 5e-6],
    ["12µA", "A", 12e-6],
    ["12μA", "A", 12e-6],
    ["1.5e3 mW", "W", 1.5],
    ["2 h", "s", 7200],
    ["2 hrs", "s", 7200],
    ["40 usec", "s", 40e-6],
    ["0", "s", 0],
    ["4KiB", "B", 4096],
  ] as const)("reads %s", (text, base, value) => expect(parseQuantity(text, base)).toBe(value));

  it("reads a battery's capacity as charge", () => expect(parseQuantity("220mAh", "C")).toBeCloseTo(792, 9));

  it.each([
    ["3.3", /no unit/],
    ["3.3 A", /in A, where V is needed/],
    ["3.3 volt", /unknown unit/],
    ["3,300 mV", /decimals or thousands/],
    ["V", /not a number/],
    ["1e999V", /too large/],
  ])("refuses %s", (text, cause) => expect(() => parseQuantity(text, "V")).toThrow(cause));

  it("reads back what formatQuantity writes", () => {
    fc.assert(
      fc.property(fc.double({ min: 1e-14, max: 1e12, noNaN: true }), (watts) => {
        expect(parseQuantity(formatQuantity(watts, "W", 6), "W") / watts).toBeCloseTo(1, 4);
      }),
    );
  });
});

it("formats figures as people write them", () => {
  expect([formatQuantity(130e-6, "s"), formatQuantity(0.99999e-3, "W"), formatQuantity(0, "J")]).toEqual([
    "130 µs",
    "1.00 mW",
    "0 J",
  ]);
  expect([formatNumber(8), formatNumber(73_456), formatNumber(1.234e-7)]).toEqual(["8.00", "73500", "1.23e-7"]);
  expect([formatDuration(30), formatDuration(600), formatDuration(1e8)]).toEqual(["30.0 s", "10.0 min", "3.17 years"]);
  expect([formatPercent(-0.0123), formatPercent(-1e-6)]).toEqual(["-1.23 %", "0.00 %"]);
  expect([formatCount(1, "call"), formatCount(197_584, "call")]).toEqual(["1 call", "197,584 calls"]);
});
