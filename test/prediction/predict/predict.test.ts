import { describe, expect, it } from "vitest";
import { expectClose, lamp, modelOf, predict, radio } from "./devices.js";

const YEAR = 365.25 * 86_400;

describe("workloads with known answers", () => {
  it.each([
    ["init; _(2e6);", 7e-3, 3],
    ["init; wait(2 s)", 7e-3, 3],
    ["init; light; dim(4); wait(500ms); dark", 28e-3, 1.7],
    ["init; repeat 1000 { light; wait(1 s); dark }", 13.005, 1201],
    ["init; repeat 3 times { wait(1 min 30 s) /* rest */ }", 0.275, 271],
    ["init; repeat 0 { light }", 5e-3, 1],
    ["init; every 10 s { light; dark }", 17.8e-3, 11],
    ["init; every 10 s { light }", 106e-3, 11],
    ["init; every 1 / 2 Hz for 1 h { send(10) }", 5e-3 + 7200 * 2.49e-3, 3601],
    ["init; every 10 s for 25 s { send(10) }", 5e-3 + 2.5 * 11.99e-3, 26],
    ["init; for 1 min { light; dark; wait(0.8 s) }", 5e-3 + 60 * 3.8e-3, 61],
    ["let n = 3; let t = n * 1 s; init; repeat n { wait(t) }", 14e-3, 10],
    ["init; let n = 2; if n > 2 { light } else if n == 2 { send(10) } else { dark }", 7e-3, 1.01],
    ["init; setMode(Lamp::FAST|4); send(80)", 70e-3, 1.01],
    ["init; setMode(8); send(80)", 70e-3, 1.01],
    ["let m = 'Lamp::FAST | 4'; init; setMode(m); send(0x50)", 70e-3, 1.01],
    ["init; light; set level = 3; wait(1 s)", 37e-3, 2.1],
  ])("%s", (text, energy, duration) => {
    const result = predict(lamp, text);
    expectClose(result.energy_J, energy);
    expectClose(result.duration_s, duration);
    expectClose(result.mean_power_W, energy / duration);
    expectClose(result.percentiles.energy_J["97.5"], energy);
    expect(result.warnings.filter(({ code }) => code !== "open-cycle")).toEqual([]);
  });

  it("adds up a year of cycles exactly", () => {
    const { energy_J, duration_s, breakdown } = predict(
      radio,
      "init; sleep; every 1 s for 1 year { wake; write(16); sleep }",
    );
    const air = (65 + 8 * 16) / 1000;
    const cycle = 2.5e-6 + (2.8 + air * 33) * 1e-6 + 0.54e-6 + 4.5e-6 * (1 - 1.4e-3 - 120e-6 - (0.14 + air) * 1e-3);
    expectClose(energy_J, 9.6e-6 + 0.54e-6 + YEAR * cycle);
    expectClose(duration_s, 3.32e-3 + YEAR);
    expectClose(breakdown.find(({ name }) => name === "write")?.count, YEAR);
  });

  it("breaks the totals down by state and call", () => {
    const { breakdown } = predict(lamp, "init; repeat 2 { light; wait(1 s); dark }; wait(3 s)");
    expect(
      breakdown.map(({ kind, name, count, duration_s, energy_J }) => [kind, name, count, duration_s, energy_J]),
    ).toEqual([
      ["state", "ON", undefined, 2, 0.02],
      ["call", "init", 1, 1, 0.005],
      ["call", "light", 2, 0.2, 0.004],
      ["state", "OFF", undefined, 3, 0.003],
      ["call", "dark", 2, 0.2, 0.002],
    ]);
  });

  it("counts a first pass that differs from the others", async () => {
    const toggle = await modelOf(`
state: { UNINITIALIZED: { power: 1 mW }, A: { power: 3 mW } }
transition: { go: { src: [UNINITIALIZED], dst: A, loop: [A], duration: 0 s, energy: 0 J } }`);
    expectClose(predict(toggle, "repeat 1001 { wait(1 s); go }").energy_J, 3.001);
  });

  it("counts a cycle once, and reports each named one", () => {
    const { energy_J, cycles } = predict(lamp, "init; cycle(day) { repeat 3 { cycle(blink) { light; dark } } }");
    expectClose(energy_J, 14e-3);
    expect(cycles.map(({ name, passes }) => [name, passes])).toEqual([
      ["blink", 3],
      ["day", 1],
    ]);
    expectClose(cycles[0]?.mean_power_W, 15e-3);
  });

  it("takes values for variables and parameters from outside", async () => {
    const set = new Map([["t", "1 min"]]);
    expectClose(predict(lamp, "let t = 1 s; init; wait(t)", { set }).duration_s, 61);
    expect(() => predict(lamp, "let t = 1 s; init", { set: new Map([["t", "5"]]) })).toThrow("with a unit");
    expect(() => predict(lamp, "let time = 1 s; init", { set: new Map([["tiem", "5 s"]]) })).toThrow('mean "time"');
    const supplied = await modelOf(`
parameters: [volts]
state: { UNINITIALIZED: { power: { function: { raw: 2 * volts, unit: mW } } } }
transition: { poke: {} }`);
    expectClose(predict(supplied, "wait(1 s)", { set: new Map([["volts", "3"]]) }).energy_J, 6e-3);
    expect(() => predict(supplied, "wait(1 s)")).toThrow(
      "the power of UNINITIALIZED has no value while volts is unset",
    );
  });

  it("keeps an overwritten parameter for a guard, and for a call that costs its state's power", async () => {
    const dial = await modelOf(`
parameters: [level]
initial_param_values: [1]
state: { UNINITIALIZED: { power: { function: { raw: level, unit: mW } } } }
transition:
  raise: { guard: to > level, arguments: [{ name: to, values: [1, 9], parameter: level }], duration: 1 s, energy: 0 J }
  turn: { arguments: [{ name: to, values: [1, 9], parameter: level }], duration: 1 s }`);
    expectClose(predict(dial, "raise(3); turn(5); turn(1)").energy_J, 8e-3);
    expect(() => predict(dial, "raise(3); raise(2)")).toThrow("the guard of raise does not hold");
  });

  it("warns of a first value that a call replaces", () => {
    const codesWith = (level: string) =>
      predict(lamp, "init; light; wait(1 s)", { set: new Map([["level", level]]) }).warnings.map(({ code }) => code);
    expect([codesWith("4"), codesWith("1")]).toEqual([["unused-setting"], []]);
  });
});

describe("interrupts", () => {
  it("fires the one with the shortest timeout", () => {
    expectClose(predict(lamp, "init; flash; wait(1 s)").energy_J, (5 + 1 + 100 + 3 + 1) * 1e-3);
    expectClose(predict(lamp, "init; dim(4); flash; wait(1 s)").energy_J, (5 + 1 + 75 + 40) * 1e-3);
  });

  it("gives a device that runs by itself the mean power of its round", async () => {
    const sensor = await modelOf(`
state: { UNINITIALIZED: { power: 0 W }, BUSY: { power: 10 mW }, PAUSE: { power: 1 mW } }
transition:
  start: { dst: BUSY, duration: 0 s, energy: 0 J }
  stop: { src: [PAUSE], duration: 0 s, energy: 0 J }
  done: { src: [BUSY], dst: PAUSE, is_interrupt: true, timeout: 100 ms, duration: 0 s, energy: 1 mJ }
  again: { src: [PAUSE], dst: BUSY, is_interrupt: true, timeout: 900 ms, duration: 0 s, energy: 0 J }`);
    const { energy_J, breakdown } = predict(sensor, "start; wait(100 s); stop; wait(5 s)");
    expectClose(energy_J, 100 * 2.9e-3);
    expectClose(breakdown.find(({ name }) => name === "done")?.count, 100);
  });

  it("fires one whose guard a setting opens", async () => {
    const alarm = await modelOf(`
parameters: [level]
state: { UNINITIALIZED: , ON: { power: 10 mW }, ALARM: { power: 100 mW } }
transition:
  arm: { dst: ON, duration: 0 s, energy: 0 J }
  trip: { src: [ON], dst: ALARM, is_interrupt: true, guard: level > 5, timeout: 1 s, duration: 0 s, energy: 0 J }`);
    expectClose(predict(alarm, "arm; set level = 1; wait(10 s)").energy_J, 0.1);
    expectClose(predict(alarm, "arm; set level = 9; wait(10 s)").energy_J, 1.01);
  });

  it("refuses to guess a timeout", async () => {
    const vague = await modelOf(`
state: { UNINITIALIZED: { power: 0 W }, TX: { power: 10 mW } }
transition: { send: { dst: TX }, sent: { src: [TX], is_interrupt: true } }`);
    expect(() => predict(vague, "send; wait(1 s)")).toThrow("does not say when the interrupt sent ends the state TX");
  });
});

describe("several devices", () => {
  const pair = [
    { name: "a", model: lamp },
    { name: "b", model: lamp },
    { name: "radio", model: radio },
  ];

  it("keeps the others in their states during a call", () => {
    const { energy_J, duration_s, warnings } = predict(pair.slice(0, 2), "a.init; b.init; a.light; b.flash; wait(1 s)");
    expectClose(duration_s, 3.32);
    const [a, b] = [5 + 1 + 2 + 10 * 1.22, 5 + 0.1 + 104 + 1];
    expectClose(energy_J, (a + b) * 1e-3);
    expect(warnings.map(({ message }) => message)).toEqual([
      "the model has no power for b.UNINITIALIZED, so its 1.00 s count as 0 W",
    ]);
  });

  it("needs a device's name only where a call is ambiguous", () => {
    expect(() => predict(pair, "init")).toThrow("Write a.init or b.init or radio.init.");
    expectClose(predict(pair, "radio.init; sleep").duration_s, 3.32e-3);
  });
});

describe("faults", () => {
  it.each([
    ["init\n\n  dark", "workload:3:3: dark is not allowed in the state OFF"],
    ["init\nrepeat 2 {\n light\n}", "workload:3:2: light is not allowed in the state ON"],
    ["init; chance 1e-9 { dark }", "dark is not allowed"],
    ["init; if 0 { ligth }", 'Did you mean "light"?'],
    ["init; send(1, 2)", "send takes 1 argument, not 2"],
    ["init; send(lenght)", '"lenght" is neither a variable nor a value'],
    ["init; setMode(Lamp::SLWO)", 'Did you mean "Lamp::SLOW"?'],
    ["init; send(5 ms)", "takes a plain number"],
    ["init; flash; flashDone", "fires by itself"],
    ["init; wait(5)", "wait takes one time, with its unit"],
    ["init; wait(1,5 s)", "wait takes one time"],
    ["init; wait(normal(1 s, 1 s))", "can be negative"],
    ["init; every 100 ms { light; dark }", "this takes 200 ms, and its period is 100 ms"],
    ["init; every 2 s { wait(1.5 s) }; every 3 s { wait(1 s) }", "this takes 6.50 s, and all its tasks are due again"],
    ["init; every 1 s for 1 h { }; every 1 min for 1 h { }", "beside the earlier one, or after it"],
    ["init; every 1 s for 1 h { }\nevery 1 min { }", "beside the earlier one, or after it"],
    ["init; every exponential(1 s) { }", "For random gaps"],
    ["init; if 10% { light }", "write chance 10%"],
    ["init; evry 1 s { }", 'Did you mean "every"?'],
    ["init; n = 5", "let n ="],
    ["init; delay_ms(5)", "write wait(5 s)"],
    ["init; dark(5 s)", "write wait(5 s)"],
    ["init; /* a\n b */ dark", "workload:2:7: dark is not allowed"],
    ["init; /* a", "never ends"],
    ["init; for 1 s { dim(1) }", "cannot fill"],
    ["init; repeat 2.5 { }", "whole number"],
    ["init; chance 10 { light }", "probabilities come to 1000.0 %"],
    ["init; wait(1 s / 0)", "gives Infinity"],
    ["wait(1 s)", "no power or energy for anything"],
    ["let a = 1", "takes no time"],
  ])("%s", (text, message) => expect(() => predict(lamp, text)).toThrow(message));

  it("names what has no model, and counts a call at its state's power", async () => {
    const sparse = await modelOf(`
state: { UNINITIALIZED: , IDLE: { power: 1 mW } }
transition: { setup: { dst: IDLE }, read: { loop: [IDLE], duration: 1 s } }`);
    const { energy_J, warnings } = predict(sparse, "wait(2 s); setup; read; wait(1 s)");
    expectClose(energy_J, 2e-3);
    expect(warnings.map(({ message }) => message)).toEqual([
      "the model has no power for UNINITIALIZED, so its 2.00 s count as 0 W",
      "the model has no energy for setup, read, so only the state's power counts",
      "the model has no duration for setup, so no time counts",
    ]);
  });

  it("warns of values beyond those that a data sheet's automaton lists, for the models that they reach", () => {
    const messages = (text: string) => predict(radio, `init; ${text}`).warnings.map(({ message }) => message);
    expect(messages("write(1000)")).toEqual([
      "length = 1000 lies outside what the automaton lists (2 to 32) for write",
    ]);
    expect(messages("setRate(100); write(8); sleep; wait(1 s)")).toEqual([
      "rate = 100 lies outside what the automaton lists (250 to 2000) for setRate, write",
    ]);
    expect(messages("setRate(300); write(5)")).toEqual([]);
  });

  it("warns of a cycle that does not end where it starts", () => {
    expect(predict(lamp, "init; cycle(a) { light }").warnings[0]?.message).toBe(
      "the cycle starts in OFF and ends in ON",
    );
  });
});
