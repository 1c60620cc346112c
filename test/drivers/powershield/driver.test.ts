import { expect, it } from "vitest";
import { simulatedPowerShield } from "../../../src/measurement/simulator/meters/powershield.js";
import { loadOf, steadyLoad } from "../support/load.js";
import { meterOn, take, valuesOf } from "../support/session.js";
import { scriptedLink, Wire } from "../support/wire.js";

const SETTINGS = { type: "powershield", voltage: "3V" };

it("asks for control twice, sets everything that an earlier run may have left, and powers the load last", async () => {
  const wire = new Wire();
  const { meter } = meterOn({ ...SETTINGS, rate: "20kHz" }, wire.link(simulatedPowerShield(steadyLoad(1e-3))));
  expect(await meter.open()).toMatchObject({ voltage_V: 3, rate_Hz: 20_000 });
  await meter.close();
  expect(wire.sent.join("").trim().split("\n")).toEqual([
    ...["stop", "htc", "htc", "version", "status", "pwr off", "volt 3000m", "acqmode dyn", "funcmode optim"],
    ...[
      "output current",
      "format bin_hexa",
      "freq 20k",
      "acqtime inf",
      "trigsrc sw",
      "trigdelay 0m",
      "pwrend on",
      "pwr on",
      "pwr off",
      "hrc",
    ],
  ]);
});

it("names firmware that is too old to switch the power", async () => {
  const { meter } = meterOn(SETTINGS, simulatedPowerShield(steadyLoad(0), { firmware: "1.0.1" }));
  await expect(meter.open()).rejects.toThrow(/firmware 1.0.1 cannot switch.*\n.*1.0.6/);
});

it("skips unsolicited lines, and takes either spelling of a refusal", async () => {
  const answer = (command: string) =>
    command.startsWith("freq") ? `err ${command}` : `pwr on\r\n\0\r\nack ${command}`;
  await expect(meterOn(SETTINGS, scriptedLink(answer)).meter.open()).rejects.toThrow('refused "freq 100k"');
});

it.each(["binary", "ascii"])(
  "stops at an overcurrent in the %s format, and keeps the blocks before it",
  async (format) => {
    const { meter } = meterOn(
      { ...SETTINGS, format },
      simulatedPowerShield(loadOf((sample) => (sample < 2050 ? 1e-3 : 0.1))),
    );
    await meter.open();
    const { chunks, error } = await take(meter, 1e9);
    expect([error?.message, valuesOf(chunks).length]).toEqual([expect.stringContaining("overcurrent"), 2000]);
  },
);

it("finishes the block that is under way when it is told to stop", async () => {
  const { meter } = meterOn(SETTINGS, simulatedPowerShield(steadyLoad(1e-3)));
  await meter.open();
  expect(valuesOf((await take(meter, 1)).chunks)).toHaveLength(2000);
});

it("blames the firmware for a refusal of pwr off, and gives control back", async () => {
  const wire = new Wire();
  const { meter } = meterOn(SETTINGS, wire.link(simulatedPowerShield(steadyLoad(0), { firmware: "1.0.4" })));
  await expect(meter.open()).rejects.toThrow(/error pwr off.*\n.*Update its firmware to 1.0.6/);
  expect(wire.sent.at(-1)).toBe("hrc\n");
});

it("records though another program left a delay of 30 s", async () => {
  const { meter } = meterOn(SETTINGS, simulatedPowerShield(steadyLoad(1e-3), { trigdelay: "30" }));
  await meter.open();
  expect(valuesOf((await take(meter, 1)).chunks)[0]).toBeCloseTo(1e-3, 5);
});
