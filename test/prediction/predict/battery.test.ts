import { expect, it } from "vitest";
import { batteryWarnings, parseBattery, parseSelfDischarge } from "../../../src/prediction/predict/battery.js";
import { expectClose, lamp, predict } from "./devices.js";

const YEAR = 365.25 * 86_400;
const battery = parseBattery("220mAh@3V");

it("reads capacities", () => {
  expectClose(battery.energy_J, 2376);
  expectClose(parseBattery("0.66 Wh").energy_J, 2376);
  for (const text of ["220mAh", "220@3V", "0mAh@3V", "220mAh@3", "-1mAh@-3V"])
    expect(() => parseBattery(text)).toThrow();
  expect(() => parseSelfDischarge("1%")).toThrow("1%/year");
});

it("runs the setup once and the cycle until the battery is empty", () => {
  const life = predict(lamp, "init; light; wait(1000 s); dark; every 10 s { send(10) }", { battery }).battery;
  expectClose(life?.life_s, 1001.2 + (2376 - 10.008) / 1.199e-3, 1e-9);
  expect(life?.repeats).toBe("cycle");
});

it("uses the later passes where the first one differs", () => {
  const life = predict(lamp, "init; light; cycle(a) { wait(1 s); dim(4) }", { battery }).battery;
  expectClose(life?.life_s, 2376 / 0.04, 1e-4);
});

it("finds the life where the passes get dearer over it", () => {
  const text = "init; light; every 1 s { chance 0.01% { dim(4) } }";
  // The first level lasts for 9,999 passes on average, and all but a trace of the chance is spent within the life.
  const { battery: life, warnings } = predict(lamp, text, { battery: { energy_J: 1e4 } });
  expectClose(life?.life_s, (1e4 + 0.03 * 9999) / 0.04, 2e-3);
  expect(warnings).toEqual([]);
});

it("warns where an event that is rarer than the life decides it", () => {
  const { warnings } = predict(lamp, "init; light; every 1 s { chance 1e-5 { dim(4) } }", { battery });
  expect(warnings.map(({ code }) => code)).toEqual(["unsteady-cycle"]);
});

it("lets the mean power go on where nothing repeats", () => {
  expectClose(predict(lamp, "init; wait(3 s)", { battery }).battery?.life_s, 2376 / 2e-3);
});

it("lets the remaining charge leak away", () => {
  const large = { energy_J: 1e5, selfDischarge_Hz: parseSelfDischarge("10 %/year") };
  let [left, days] = [large.energy_J, 0];
  for (; left > 0; days++) left = left * 0.9 ** (86_400 / YEAR) - 86.4;
  expectClose(predict(lamp, "init; every 1 h { }", { battery: large }).battery?.life_s, days * 86_400, 2e-3);
  expect(predict(lamp, "init; every 1 h { }", { battery: { energy_J: 1e5 } }).warnings[0]?.code).toBe(
    "no-self-discharge",
  );
});

it("averages a cycle's chances over the life, but not a value that is drawn once", () => {
  const spread = (text: string) => {
    const { life_s } = predict(lamp, text, { battery }).battery?.percentiles ?? {};
    return life_s && life_s["95"] / life_s["5"];
  };
  expectClose(spread("init; light; every 1 s { dim(choice(1, 2)) }"), 1.003, 1e-3);
  expectClose(spread("init; light; dim(choice(1, 2)); every 1 s { }"), 2, 1e-3);
});

it("gives the mean of the lives where a value is drawn once", () => {
  const lifeOf = (text: string) => predict(lamp, text, { battery }).battery?.life_s;
  expectClose(lifeOf("init; light; dim(choice(1, 4)); every 1 s { }"), (2376 / 0.01 + 2376 / 0.04) / 2, 1e-4);
  expectClose(
    lifeOf("init; let p = choice(1 s, 100 s); every p { send(0) }"),
    (2376 / 2e-3 + 2376 / 1.01e-3) / 2,
    1e-3,
  );
});

it("gives no life for a device that rests in a state without a power", () => {
  expect(() => predict(lamp, "wait(1 h); init", { battery })).toThrow("100 % of the time in UNINITIALIZED");
});

it.each([
  ["225MAh@3V", "1%/year", "a capacity of 225 MAh"],
  ["2400Ah@1.5V", "1%/year", "a capacity of 2.40 kAh"],
  ["660MWh", "1%/year", "a capacity of 660 MWh"],
  ["2nWh", "1%/year", "a capacity of 2.00 nWh"],
  ["225mAh@3300V", "1%/year", "a voltage of 3.30 kV"],
  ["225mAh@3mV", "1%/year", "a voltage of 3.00 mV"],
  ["225mAh@3V", "2%/min", "half the charge in 34.3 min"],
  ["225mAh@3V", "0.01%/year", "half the charge in 6930 years"],
])("warns of a battery of %s that loses %s", (size, loss, message) => {
  expect(batteryWarnings({ ...parseBattery(size), selfDischarge_Hz: parseSelfDischarge(loss) })).toMatchObject([
    { code: "implausible-value", message: expect.stringContaining(message) },
  ]);
});

it.each([
  ["100Ah@12V", "5%/month"],
  ["5uAh@3.8V", "0%/year"],
  ["19Ah@3.6V", "0.5%/year"],
  ["2mJ", "20%/day"],
])("accepts a battery of %s that loses %s", (size, loss) => {
  expect(batteryWarnings({ ...parseBattery(size), selfDischarge_Hz: parseSelfDischarge(loss) })).toEqual([]);
});

it("gives no infinite life", () => {
  expect(() => parseBattery("1e306Ah@3V")).toThrow("too large");
  for (const text of ["init; every 1 s { }", "init; wait(1 s)"])
    expect(() => predict(lamp, text, { battery: { energy_J: 1e308 } })).toThrow("too long to give");
});

it("also gives the life at the same current, where the battery's voltage is not the model's", () => {
  const lifeAt = (supply_V?: number) => predict({ ...lamp, supply_V }, "init; wait(3 s)", { battery }).battery;
  // 792 C at 2 mW / 2 V.
  expectClose(lifeAt(2)?.at_same_current_s, 792 / 1e-3);
  expectClose(lifeAt(2)?.life_s, 2376 / 2e-3);
  expect([lifeAt(3.01)?.at_same_current_s, lifeAt()?.at_same_current_s]).toEqual([undefined, undefined]);
  const two = [
    { name: "a", model: { ...lamp, supply_V: 1.5 } },
    { name: "b", model: { ...lamp, supply_V: 3 } },
  ];
  const life = predict(two, "a.init; b.init; wait(1e6 s)", { battery }).battery;
  expectClose(life?.at_same_current_s, 2376 / 3e-3, 1e-4);
});

it("warns once of what both the first pass and the whole life lack", () => {
  const { warnings } = predict(lamp, "wait(1 ms); init; every 1 s { wait(choice(0.1 s, 1.5 s)) }", { battery });
  expect(warnings).toMatchObject([
    { code: "unpriced", quantity: "power_W", subjects: ["UNINITIALIZED"] },
    { code: "overrun", period_s: 1, catches_up: false, share: expect.closeTo(0.5) },
  ]);
});
