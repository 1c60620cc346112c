import { expect, it } from "vitest";
import { setVoltage } from "../../../drivers/monsoon/protocol.js";
import { simulatedMonsoon } from "../../../src/measurement/simulator/meters/monsoon.js";
import { loadOf, steadyLoad } from "../support/load.js";
import { gapsOf, meterOn, take, valuesOf } from "../support/session.js";
import { describeControl, Wire } from "../support/wire.js";

const HVPM = { type: "monsoon-hvpm", voltage: "3.3V" };

it.each([
  [4.2, "40 01 3333 4341 33334300"],
  [13.5, "40 01 0000 D841 0000D800"],
])("sets %d V as the vendor's code does", (volts, transfer) => {
  expect(describeControl(...setVoltage(volts))).toBe(transfer);
});

it.each([
  ["1A", "1E6C", "6C1E"],
  ["8A", "8A63", "638A"],
])(
  "limits to %s before it powers the load, writes no calibration, and switches off",
  async (current_limit, value, data) => {
    const wire = new Wire();
    const { meter } = meterOn({ ...HVPM, current_limit }, wire.usb(simulatedMonsoon(steadyLoad(1e-3))));
    await meter.open();
    await take(meter, 1);
    await meter.close();
    expect(wire.sent).toEqual([
      "40 03 0000 0000",
      `40 01 ${value} 0043 ${data}0000`,
      `40 01 ${value} 0044 ${data}0000`,
      "40 01 0000 0023 00000000",
      "40 01 CCCC 3441 CCCC3400",
      "40 02 04E2 0000 FFFFFFFF",
      "40 03 0000 0000",
      "40 01 0000 0041 00000000",
    ]);
  },
);

it.each([
  [{ registers: new Map([[0x88, 0xffff]]) }, "could destroy the load"],
  [{ registers: new Map([[0x89, 0xd000]]) }, "could destroy the load"],
  [{ registers: new Map([[0x1a, 0]]) }, "lost its current calibration"],
  [{ model: "lvpm" }, "Use the meter type monsoon-lvpm"],
])("never powers the load from the unit %o", async (options, message) => {
  const load = steadyLoad(0);
  await expect(meterOn(HVPM, simulatedMonsoon(load, options)).meter.open()).rejects.toThrow(message);
  expect(load.volts.filter(Boolean)).toEqual([]);
});

it.each(["hvpm", "lvpm"])("measures in the coarse range, and stops when the %s trips", async (model) => {
  const load = loadOf((sample) => (sample < 110 ? 0.5 : 2));
  const { meter } = meterOn({ ...HVPM, type: `monsoon-${model}` }, simulatedMonsoon(load, { model }));
  await meter.open();
  const { chunks, error } = await take(meter, 1e9);
  expect([error?.message, valuesOf(chunks)]).toEqual([
    expect.stringContaining("over-current"),
    Array(98).fill(expect.closeTo(0.5, 3)),
  ]);
});

it("records its calibration pauses as gaps, without a warning", async () => {
  const { meter, codes } = meterOn(HVPM, simulatedMonsoon(steadyLoad(1e-3)));
  await meter.open();
  expect([gapsOf((await take(meter, 7000)).chunks), codes()]).toEqual([[[6240, 2]], []]);
});

it.each([
  [{ rampSamples: 500 }, undefined],
  [{ padding: 4 }, undefined],
  [{ rampSamples: 1e9 }, expect.stringContaining("output is off")],
])("with %j, waits for the output and takes packets of any length", async (options, message) => {
  const { meter } = meterOn(HVPM, simulatedMonsoon(steadyLoad(0.01), options));
  await meter.open();
  const { chunks, error } = await take(meter, 12_000);
  expect([error?.message, valuesOf(chunks).at(-1)]).toEqual([message, expect.closeTo(0.01, 5)]);
});

it("warns of a USB pass-through that was left on", async () => {
  const { meter, codes } = meterOn(HVPM, simulatedMonsoon(steadyLoad(0), { registers: new Map([[0x10, 1]]) }));
  await meter.open();
  expect(codes()).toEqual(["meter-remark"]);
});

it("switches off when the measured voltage is above the maximum", async () => {
  const load = steadyLoad(0.01);
  const device = simulatedMonsoon(load);
  const { meter } = meterOn({ ...HVPM, max_voltage: "3.6V" }, device);
  await meter.open();
  await device.controlOut(...setVoltage(5));
  expect((await take(meter, 1)).error?.message).toContain("at 5.00 V, above the stated maximum of 3.6 V");
  await expect.poll(() => load.volts.at(-1)).toBe(0);
});
