import { expect, it } from "vitest";
import { parseSigrokLine } from "../../../drivers/sigrok/protocol.js";
import { simulatedSigrok } from "../../../src/measurement/simulator/meters/sigrok.js";
import { itWith } from "../../support/tools.js";
import { Staircase, steadyLoad } from "../support/load.js";
import { gapsOf, meterOn, take, valuesOf } from "../support/session.js";

const DEMO = { type: "sigrok", instrument: "demo", timeout: "60s" };

it.each([
  ["P1: 1.23457 mA DC", 1.23457e-3, "A"],
  ["P1: 5.00 µA DC", 5e-6, "A"],
  ["P1: inf µA DC", Number.POSITIVE_INFINITY, "A"],
  ["A1: 0.0 mV DC", 0, "V"],
])("reads %s", (line, value, unit) => {
  expect(parseSigrokLine(line)).toMatchObject({
    value: Number.isFinite(value) ? expect.closeTo(value, 12) : value,
    unit,
  });
});

it("times a multimeter by the computer's clock, with its own voltage", async () => {
  const load = new Staircase(1e-4);
  const { meter, codes } = meterOn(DEMO, simulatedSigrok(load, { hasRate: false }));
  load.expectTruth(await meter.open(), (await take(meter, 200)).chunks);
  expect(codes()).toEqual(["uncertain-time"]);
});

it("refuses a meter that is set to another function", () =>
  expect(meterOn(DEMO, simulatedSigrok(steadyLoad(1), { unit: "Hz" })).meter.open()).rejects.toThrow(
    "no channel gives the current; the device reads I1 in Hz, V1 in V",
  ));

itWith("sigrok-cli")("reads the demo device's square wave across a shunt, with a second channel, twice", async () => {
  const { meter } = meterOn({ ...DEMO, inputs: ["A0", "A2"], shunt: "100Ohm", rate: "2kHz" });
  expect(await meter.open()).toMatchObject({ quantity: "current", rate_Hz: 2000, simulated: true });
  for (const _ of [1, 2]) {
    const { chunks, error } = await take(meter, 400);
    expect([error, gapsOf(chunks), chunks[0].volts[1]]).toEqual([undefined, [], 2]);
    expect(valuesOf(chunks).slice(0, 400)).toEqual(Array.from({ length: 400 }, (_, n) => (n % 10 < 5 ? -0.1 : 0.1)));
  }
});

itWith("sigrok-cli")("passes on what sigrok-cli refuses, and asks which channel to read", async () => {
  const open = (settings: object) => meterOn({ ...DEMO, ...settings }).meter.open();
  await expect(open({ instrument: "no-such" })).rejects.toThrow("Driver no-such not found");
  await expect(open({ shunt: "1Ohm" })).rejects.toThrow(/more than one channel.*A0 in V/);
});
