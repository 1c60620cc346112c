import { expect, it } from "vitest";
import { METER_TYPES, METERS } from "../../drivers/capabilities.js";
import { channelsOf } from "../../drivers/check-settings.js";
import { meterSchema } from "../../drivers/settings.js";

it("reads quantities into SI", () => {
  expect(
    meterSchema.parse({ type: "n6705", voltage: "3300 mV", max_voltage: "3,6V", rate: "1kHz", current_range: "100mA" }),
  ).toEqual({
    type: "n6705",
    voltage_V: 3.3,
    maxVoltage_V: 3.6,
    rate_Hz: 1000,
    currentRange_A: 0.1,
  });
});

it.each(METER_TYPES)("takes the example for %s", (type) => {
  expect(meterSchema.parse({ type, ...METERS[type].example }).type).toBe(type);
});

it("knows a line printer's channels from its columns", () => {
  expect(channelsOf({ type: "lines", columns: ["i=mA", "__proto__=digital"] })).toEqual(["__proto__"]);
  expect(channelsOf({ type: "ppk2" })).toHaveLength(8);
});

it.each([
  [{ type: "ppk2", voltage: 3.3 }, "voltage", "has no unit"],
  [{ type: "ppk2", voltage: "0.79V" }, "voltage", "0.8 V to 5 V"],
  [{ type: "ppk2", voltage: "-3V" }, "voltage", "above 0"],
  [{ type: "ppk2", voltage: undefined }, "voltage", "never guessed"],
  [{ type: "ppk2", rate: "1kHz" }, "rate", "has no such setting"],
  [{ type: "powershield", format: "ascii", rate: "10kHz" }, "rate", "1kHz, 2kHz, 5kHz."],
  [{ type: "n6705", rate: "20kHz" }, "rate", "to 9.77 kHz"],
  [{ type: "n6705", port: "COM3" }, "port", "tcp://HOST"],
  [{ type: "monsoon-lvpm", voltage: "5V" }, "voltage", "2.01 V to 4.55 V"],
  [{ type: "monsoon-lvpm", current_limit: "9A" }, "current_limit", "up to 8 A"],
  [{ type: "joulescope", rate: "300kHz" }, "rate", "1, 2 or 5 times"],
  [{ type: "stlink-v3pwr", voltage: "3.25V" }, "voltage", "steps of 0.1 V"],
  [{ type: "truevolt" }, "current_range", "needs a fixed range"],
  [{ type: "sigrok" }, "instrument", "no sigrok driver"],
  [{ type: "otii", port: "COM3" }, "port", "vendor's server"],
  [{ type: "otii", max_voltage: "3.6V", logic_voltage: "5V" }, "logic_voltage", "above 3.6 V"],
  [{ type: "lines", columns: ["t=ms"] }, "columns", "no column is a current"],
  [{ type: "energytrace", voltage: "3V" }, "voltage", "fixed at 3.3 V"],
  [{ type: "energytrace", voltage: undefined, max_voltage: "1.8V" }, "max_voltage", "above the stated maximum"],
])("refuses %j", (settings, key, message) => {
  expect(meterSchema.safeParse({ voltage: "3.3V", ...settings }).error?.issues).toMatchObject([
    { path: [key], message: expect.stringContaining(message) },
  ]);
});
