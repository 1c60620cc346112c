import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { keepingWarnings, silent } from "../../../src/core/observer.js";
import { seededRandom } from "../../../src/core/random.js";
import { sum } from "../../../src/core/statistics.js";
import { axisOf } from "../../../src/prediction/optimize/axis.js";
import { optimizeModel } from "../../../src/prediction/optimize/model.js";
import { ranked, Search } from "../../../src/prediction/optimize/search.js";
import { optimizeWorkload } from "../../../src/prediction/optimize/workload.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { expectClose, LAMP, lamp, modelOf, radio } from "../predict/devices.js";
import { fittedBeacon } from "../predict/fitted.js";

type Options = Parameters<typeof optimizeWorkload>[2];
const optimize = (text: string, options: Options = {}) => optimizeWorkload(lamp, parseWorkload(text), options);

// A packet costs 1 + n²/100 mJ, so a byte costs least at n = 10.
const PACKETS =
  "let n = 1 in [1, 2, 5, 10, 20, 50, 100]; init; cycle(all) { repeat 100 / n { cycle(one) { send(n) } } }";

describe("a workload's variables", () => {
  it("gives a choice the life of its prediction, where a value is drawn once", () => {
    const text =
      "let r = 250 in [250, 1000]; init; setRate(r); let t = uniform(1 s, 100 s); sleep; every t { wake; write(16); sleep }";
    const { choices, prediction } = optimizeWorkload(radio, parseWorkload(text), { battery: { energy_J: 2000 } });
    expectClose(choices[0]?.figures.life_s, prediction.battery?.life_s ?? 0, 1e-6);
  });

  it("finds the least energy, with the next best", () => {
    const { choices, exhaustive, prediction } = optimize(PACKETS);
    expect(choices.map(({ settings }) => settings.n).slice(0, 1)).toEqual([10]);
    expect(choices).toHaveLength(5);
    expect(exhaustive).toBe(true);
    expectClose(prediction?.energy_J, 25e-3);
  });

  it("keeps to a deadline, also where it is met exactly", () => {
    expect(optimize(PACKETS, { require: ["one.duration <= 5 ms"] }).choices[0]?.settings).toEqual({ n: 5 });
    expect(optimize(PACKETS, { require: ["one.longest_s < 0.005"] }).choices[0]?.settings).toEqual({ n: 2 });
  });

  it("gives the Pareto front of two goals", () => {
    const { choices } = optimize(PACKETS, { goals: [{ figure: "energy" }, { figure: "one.duration" }] });
    expect(choices.map(({ settings }) => settings.n)).toEqual([10, 5, 2, 1]);
  });

  it("finds the shortest period that a battery allows", () => {
    // The power is 1 mW + 100.9 mJ / p, and 2 mW last for 1e6 s.
    const { choices } = optimize("let p = 1 s in 1 s .. 1 h; init; every p { send(100) }", {
      battery: { energy_J: 2000 },
      goals: [{ figure: "p" }],
      require: ["life > 1e6 s"],
    });
    expectClose(Number(choices[0]?.settings.p), 100.9, 2e-4);
  });

  it("judges a periodic workload by its power, and leaves out what cannot run", () => {
    const observer = keepingWarnings();
    const workload = parseWorkload("let p = 1 s in [100 ms, 1 s, 10 s]; init; every p { light; dark }");
    expect(optimizeWorkload(lamp, workload, {}, observer).choices.map(({ settings }) => settings.p)).toEqual([10, 1]);
    expect(observer.warnings[0]?.message).toContain("1 of 3 combinations cannot run, such as p = 0.1");
  });

  it("warns where the choice changes nothing", () => {
    const observer = keepingWarnings();
    optimizeWorkload(lamp, parseWorkload("init; light; wait(1 s)"), { vary: new Map([["level", ""]]) }, observer);
    expect(observer.warnings.map(({ code }) => code)).toContain("no-effect");
  });

  it("takes a variable's values from the argument that it is passed as", () => {
    const { choices } = optimize("let m = Lamp::SLOW; init; setMode(m); send(100)", {
      vary: new Map([["m", ""]]),
      goals: [{ figure: "duration" }],
    });
    expect(choices[0]?.settings).toEqual({ m: "Lamp::FAST | 4" });
  });

  it.each<[Options, string]>([
    [{ require: ["duration < 1 ms"] }, "none of 7 combinations meets the requirements"],
    [{ require: ["duration < 5"] }, "5 has no unit"],
    [{ require: ["duration < 5 mJ"] }, "duration_s is in s, not in J"],
    [{ require: ["duration < 1 s 2"] }, '"duration < 1 s 2": an operator'],
    [{ require: ["duration"] }, "is not a condition"],
    [{ goals: [{ figure: "enrgy_J" }] }, 'Did you mean "energy_J"?'],
    [{ vary: new Map([["n", "1 s .. 2 s"]]) }, "n is a plain number"],
    [{ set: new Map([["n", "5"]]) }, "nothing to choose"],
  ])("refuses %j", (options, message) => expect(() => optimize(PACKETS, options)).toThrow(message));
});

describe("a model's parameters", () => {
  it("chooses among the listed values, with some fixed", () => {
    const { choices } = optimizeModel(radio, {
      goals: [{ figure: "write.energy" }],
      require: ["dbm >= 0", "RX.power < 36 mW"],
      set: new Map([["length", "16"]]),
    });
    expect(choices[0]?.settings).toEqual({ length: 16, rate: 500, dbm: 0 });
    expectClose(choices[0]?.figures["write.energy_J"], (2.8 + (193 / 500) * 33) * 1e-6);
  });

  it("offers no settings with which the call's guard forbids it", async () => {
    const guarded = await modelOf(
      LAMP.replace("    loop: [OFF]\n    arguments: [{ name: bytes", "    guard: bytes > 1\n$&"),
    );
    expect(optimizeModel(guarded, { goals: [{ figure: "send.energy" }] }).choices[0]?.settings).toEqual({ bytes: 100 });
  });

  it("takes a setting by the name that the automaton gives it", () => {
    const goals = [{ figure: "send.duration" }];
    const fixed = optimizeModel(lamp, { goals, set: new Map([["mode", "Lamp::FAST | 4"]]) });
    expectClose(fixed.choices[0]?.figures["send.duration_s"], 1e-3 / 8);
    const varied = optimizeModel(lamp, { goals, vary: new Map([["mode", "Lamp::SLOW"]]) });
    expect(varied.choices[0]?.settings).toEqual({ bytes: 1, mode: 1 });
  });

  it("takes a formula as a goal, and warns where it leaves the measured range", async () => {
    const model = await fittedBeacon(1);
    const goals = [{ figure: "send.energy / bytes" }];
    expect(optimizeModel(model, { goals }).choices[0]?.settings).toEqual({ bytes: 32 });
    const observer = keepingWarnings();
    optimizeModel(model, { goals, vary: new Map([["bytes", "1..64"]]) }, observer);
    expect(observer.warnings.map(({ code }) => code)).toEqual(["extrapolation"]);
  });
});

it.each(range(5))("finds the best of 2^40 combinations with interacting pairs (seed %i)", (seed) => {
  const random = seededRandom(seed);
  const pairs = range(20).map(() => range(4).map(() => random.uniform()));
  const axes = range(40).map((index) => axisOf(`x${index}`, { values: [0, 1], timePower: 0 }));
  const search = new Search(
    axes,
    (chosen) => {
      const bit = (index: number) => Number(chosen.get(`x${index}`));
      return {
        costs: [sum(pairs.map((costs, pair) => costs[2 * bit(2 * pair) + bit(2 * pair + 1)] ?? 0))],
        shortfall: 0,
      };
    },
    { maxTrials: 100_000, seed },
    silent,
  );
  search.run(1);
  expectClose(ranked(search.trials.values())[0]?.score.costs[0], sum(pairs.map((costs) => Math.min(...costs))));
});
