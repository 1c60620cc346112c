import { expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { annotateTrace } from "../../../src/measurement/regions/annotate.js";
import type { RegionSources } from "../../../src/measurement/regions/types.js";
import { traceOfChunks } from "../../support/trace.js";

/** One character a second. The device draws `current` milliamperes, and the chunks are cut every four samples. */
async function read(pins: string[], sources: RegionSources, current = "1".repeat(pins[0]?.length ?? 0)) {
  const values = Float64Array.from(current, (digit) => 1e-3 * Number(digit));
  const digital = Uint32Array.from(values, (_, index) =>
    pins.reduce((levels, pin, bit) => levels | (Number(pin[index] === "#") << bit), 0),
  );
  const chunks = Array.from({ length: Math.ceil(values.length / 4) }, (_, index) => ({
    start_s: 4 * index,
    period_s: 1,
    values: values.subarray(4 * index, 4 * index + 4),
    digital: digital.subarray(4 * index, 4 * index + 4),
  }));
  const channels = pins.map((_, bit) => `D${bit}`);
  const observer = keepingWarnings();
  const found = await annotateTrace(
    traceOfChunks({ source: "t", quantity: "current", channels }, chunks),
    sources,
    observer,
  );
  return {
    regions: found?.regions.map((one) => `${one.activity} ${one.start_s}-${one.end_s}${one.incomplete ? " cut" : ""}`),
    states: found?.states?.map((one) => `${one.state} ${one.start_s}-${one.end_s}`),
    warnings: observer.warnings,
  };
}

it("reads several pins, the outer region first, and marks what the recording cuts off", async () => {
  const { regions, warnings } = await read(["#__##____#", "___#####__"], { pins: ["D0=a", "d1=b"] });
  expect(regions).toEqual(["a 0-1 cut", "b 3-8", "a 3-5", "a 9-10 cut"]);
  expect(warnings).toEqual([]);
});

it("takes a stated polarity in silence", async () => {
  expect(await read(["##__####"], { pins: ["D0:low=a"] })).toMatchObject({ regions: ["a 2-4"], warnings: [] });
  expect(await read(["_####__#"], { pins: ["D0:high=nap"] }, "91111991")).toMatchObject({
    regions: ["nap 1-5", "nap 7-8 cut"],
    warnings: [],
  });
});

it("finds an active-low pin by the current, and says so", async () => {
  const { regions, warnings } = await read(["##__####"], { pins: ["D0=a"] }, "11991111");
  expect(regions).toEqual(["a 2-4"]);
  expect(warnings).toMatchObject([{ code: "pin-polarity", activeHigh: false }]);
});

it("keeps a mostly high pin active high if the device draws more then", async () => {
  expect(await read(["_######_"], { pins: ["D0"] }, "19999991")).toMatchObject({ regions: ["D0 1-7"], warnings: [] });
});

it("pairs strobes of either polarity, and names those without a partner", async () => {
  const { regions, warnings } = await read(["___#___#_#______#_", "#_###_#####_#_####"], { pins: ["D0..D1=a"] });
  expect(regions).toEqual(["a 0-1 cut", "a 3-5", "a 9-11", "a 16-18 cut"]);
  expect(warnings).toMatchObject([
    { code: "strobe-unmatched", count: 2, message: expect.stringContaining("7.00000 s") },
  ]);
});

it("takes start and stop from one pin in turn", async () => {
  expect((await read(["_#__#__#___#_"], { pins: ["D0..D0=a"] })).regions).toEqual(["a 1-4", "a 7-11"]);
});

it("reads pins as a number, without the sample in which only one has changed", async () => {
  const { states } = await read(["__####___#___", "_____#######_"], { statePins: "D0,D1=sleep,idle,rx" });
  expect(states).toEqual(["sleep 0-2", "idle 2-5", "rx 5-9", "state3 9-10", "rx 10-12", "sleep 12-13"]);
});

it("warns of a pin that never changes", async () => {
  expect(await read(["####"], { pins: ["D0=a"] })).toMatchObject({
    regions: [],
    warnings: [{ code: "region-not-found" }],
  });
});

it.each([
  [{ pins: ["D7=a"] }, 'no digital channel "D7"'],
  [{ pins: ["D0="] }, "not a channel and a name"],
  [{ statePins: "D0=a,b,c" }, "at most one name"],
  [{ statePins: "D0,D0" }, "different pins"],
])("refuses %j", (sources, message) => expect(read(["_#_"], sources)).rejects.toThrow(message));

it("warns if the first pulse of one pin for both looks like a stop", async () => {
  const codes = async (current: string) =>
    (await read(["_#__#__#___#_"], { pins: ["D0..D0=a"] }, current)).warnings.map(({ code }) => code);
  expect([await codes("1999111999911"), await codes("9111999111199")]).toEqual([[], ["strobe-order"]]);
});
