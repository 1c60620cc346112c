import { describe, expect, it } from "vitest";
import { lifeOfSpan } from "../../../src/output/viewer/browser/battery.js";

/** 10 mA for 10 ms, at 2 V. */
const EVENT = { duration_s: 0.01, mean_current_A: 0.01, mean_power_W: 0.02, mean_voltage_V: 2 };
const lifeOf = (fields, context = {}) =>
  lifeOfSpan(EVENT, { battery: "1Ah", every: "", between: "", ...fields }, context);

describe("the life in the viewer", () => {
  it.each([
    [{}, 100],
    [{ battery: "1Ah@4V" }, 200],
    [{ every: "1s" }, 1 / (1e-4 + 0.99e-5)],
    [{ every: "1s", between: "0A", battery: "1Wh" }, 5000],
  ])("is right for %j", (fields, hours) => {
    expect(lifeOf(fields, { baseline_A: 1e-5 })).toMatchObject({
      life_s: expect.closeTo(3600 * hours, 3),
      cautions: [],
    });
  });

  it.each([
    [{ battery: "220MAh" }, /^A capacity of 220 MAh is implausible/, true],
    [{ battery: "220mAh@3300V" }, /^A voltage of 3.30 kV is implausible/, true],
    [{ every: "10Ms", between: "1uA" }, /M means mega/, true],
    [{ battery: "220" }, /Write it like 220mAh@3V/, false],
    [{ every: "5ms" }, /longer than 5ms/, false],
    [{ every: "1s" }, /Type the current in between/, false],
  ])("cautions of %j", (fields, caution, hasLife) => {
    const { life_s, cautions } = lifeOf(fields);
    expect([life_s !== undefined, cautions]).toEqual([hasLife, [expect.stringMatching(caution)]]);
  });

  it("tells of self-discharge over a long life, unless it is given", () => {
    const notes = (context) => lifeOf({ every: "100s", between: "1uA" }, context).note;
    expect([notes({}), notes({ selfDischarge_Hz: 1e-9 })]).toEqual([
      expect.stringContaining("leaves out self-discharge"),
      "That is a mean of 2.000\u00a0µA.",
    ]);
  });
});
