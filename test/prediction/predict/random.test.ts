import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { mean, quantile, standardDeviation, sum } from "../../../src/core/statistics.js";
import { predictWorkload } from "../../../src/prediction/predict/predict.js";
import { unrollWorkload } from "../../../src/prediction/predict/unroll.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { readWorkload } from "../../../src/prediction/workload/read.js";
import { scratchFolder } from "../../support/scratch.js";
import { expectClose, lamp, predict, radio } from "./devices.js";
import { sumSteps } from "./sum-steps.js";

describe("random workloads", () => {
  it.each([
    ["uniform(1 s, 3 s)", 2, Math.sqrt(1 / 3)],
    ["normal(10 s, 2 s)", 10, 2],
    ["lognormal(10 s, 5 s)", 10, 5],
    ["exponential(4 s)", 4, 4],
    ["integer(1, 6) * 1 s", 3.5, Math.sqrt(35 / 12)],
    ["integer(1, 10000) * 1 s", 5000.5, 2886.75],
    ["poisson(3) * 1 s", 3, Math.sqrt(3)],
    ["poisson(5000) * 1 s", 5000, Math.sqrt(5000)],
    ["geometric(25%) * 1 s", 4, Math.sqrt(12)],
    ["choice(1 s: 75%, 5 s: 25%)", 2, Math.sqrt(3)],
    ["choice(1 s, uniform(2 s, 4 s))", 2, Math.sqrt(1 + 1 / 6)],
  ])("wait(%s) has the right mean and deviation", (time, centre, deviation) => {
    const { duration_s, uncertainty } = predict(lamp, `init; wait(${time})`);
    expectClose(duration_s, 1 + centre, 1e-9);
    expectClose(uncertainty.random_J, deviation * 1e-3, 0.03);
  });

  it("takes the mean of a curved cost, not the cost of the mean", () => {
    expectClose(predict(lamp, "init; send(uniform(0, 100))").energy_J, (6 + 100 / 3) * 1e-3, 1e-3);
  });

  it("draws a variable once for all its uses, and anew in each pass", () => {
    const deviation = (text: string) => predict(lamp, `init; ${text}`).uncertainty.random_J;
    expectClose(deviation("let t = choice(0 s, 2 s); repeat 100 { wait(t) }"), 0.1);
    expectClose(deviation("repeat 100 { let t = choice(0 s, 2 s); wait(t) }"), 0.01);
  });

  it("does not multiply independent variables", () => {
    const text = range(8)
      .map((index) => `let t${index} = uniform(0 s, 2 s); wait(t${index})`)
      .join("\n");
    expectClose(predict(lamp, `init; ${text}`).duration_s, 9);
  });

  it("counts a branch that is taken twice a year, with its skew", () => {
    const { energy_J, percentiles } = predict(lamp, "init; repeat 1e7 { chance 2e-7 { send(100) } }");
    expectClose(energy_J, 5e-3 + 2 * 0.101, 1e-9);
    // The percentiles of a Poisson distribution with a mean of 2.
    const counts = (["5", "25", "50", "75", "97.5"] as const).map((key) => (percentiles.energy_J[key] - 5e-3) / 0.101);
    expect(counts.map((count) => Math.abs(Number(count.toFixed(2))))).toEqual([0, 1, 2, 3, 5]);
  });

  it("follows a setting that seldom changes", () => {
    const [passes, leave] = [1e6, 1e-6];
    const { energy_J } = predict(lamp, `init; light; repeat ${passes} { wait(1 s); chance ${leave} { dim(2) } }`);
    const dimPasses = -Math.expm1(passes * Math.log1p(-leave)) / leave;
    expectClose(energy_J, 7e-3 + 0.02 * passes - 0.01 * dimPasses, 1e-8);
  });

  it("keeps the spread of settings that are drawn in each pass and last into the next", () => {
    const { energy_J, uncertainty } = predict(
      lamp,
      "init; light; repeat 1000001 { wait(1 s); dim(choice(1, 3)); wait(1 s) }",
    );
    expectClose(energy_J, 7e-3 + 0.03 + 1e6 * 0.04, 1e-9);
    expectClose(uncertainty.random_J, 20, 0.01);
  });

  it.each([
    [2, 20],
    [65, 20],
    [1e6, 20],
    [2, 129],
  ])("follows %d passes that each draw a lasting setting from %d values", (passes, values) => {
    const text = `init; light; repeat ${passes} { wait(1 s); dim(integer(1, ${values})); wait(1 s) }`;
    const { energy_J, uncertainty, breakdown } = predict(lamp, text);
    expectClose(energy_J, 17e-3 + (0.01 * (2 * passes - 1) * (values + 1)) / 2, 1e-9);
    expectClose(sum(breakdown.map((share) => share.energy_J)), energy_J, 1e-9);
    expectClose(uncertainty.random_J, 0.01 * Math.sqrt(((4 * passes - 3) * (values ** 2 - 1)) / 12), 0.01);
  });

  it("keeps the tail of a rare event beside a lasting setting with many values", () => {
    const sends = (text: string) => {
      const { energy_J } = predict(lamp, `init; ${text}`).percentiles;
      return (["2.5", "50", "97.5"] as const).map((key) => (energy_J[key] - 5e-3) / 0.101);
    };
    const pass = "dim(uniform(1, 4)); chance 4% { send(100) }";
    expect(sends(pass).map((count) => Math.abs(Number(count.toFixed(6))))).toEqual([0, 0, 1]);
    // The binomial distribution has 1, 4 and 8, and a normal one would have 0.2, 4 and 7.8.
    const [low = 0, , high = 0] = sends(`repeat 100 { ${pass} }`);
    expect([Math.round(low), Math.round(high)]).toEqual([1, 8]);
  });

  it("follows a setting that is drawn now and then", () => {
    const { energy_J } = predict(lamp, "init; light; repeat 1e7 { wait(1 s); chance 1% { dim(choice(1, 3)) } }");
    expectClose(energy_J, 7e-3 + 0.02 * 1e7 - 0.01 * 100, 1e-9);
  });

  it.each([
    ["chance 0.1% { dim(integer(1, 200)) }", 100.5, Math.sqrt((200 ** 2 - 1) / 12), 0.01],
    ["let x = integer(1, 200); chance 0.1% { dim(x) }", 100.5, Math.sqrt((200 ** 2 - 1) / 12), 0.02],
    ["chance 0.1% { set level = uniform(1, 9) }", 5, 8 / Math.sqrt(12), 0.01],
  ])("follows a setting of many values that is seldom drawn: %s", (draw, level, deviation, share) => {
    const { energy_J, uncertainty } = predict(lamp, `init; light; every 1 s for 1e7 s { wait(1 s); ${draw} }`);
    // The first level lasts for 1,000 passes, and so does each later one, with a geometric distribution.
    expectClose(energy_J, 7e-3 + 0.01 * (1e7 * level - 1000 * (level - 1)), 1e-9);
    expectClose(uncertainty.random_J, 0.01 * deviation * Math.sqrt(1e7 * 1999), share);
  });

  it("keeps the percentiles of a value drawn once, beside a loop that leaves many settings", () => {
    const text =
      "init; dim(integer(1, 200)); repeat 1000 { chance 1% { setMode(integer(1, 24)) }; light; wait(1 s); dark }";
    const { energy_J } = predict(lamp, text).percentiles;
    // Each level adds 10 J, and 5 of the 200 lie beyond each end of the interval.
    for (const [key, level] of [
      ["2.5", 5.5],
      ["97.5", 195.5],
    ] as const)
      expect(Math.abs(energy_J[key] / 10 - level)).toBeLessThan(6);
  });

  it("follows a draw whose values set unlike parameters", () => {
    const pass = "let k = integer(1, 24); if k == 1 { setMode(8) } else { dim(k) }; light; wait(1 s); dark";
    // A pass keeps the level before it with a chance of 1/24, and the first level is 12 below the mean.
    expectClose(predict(lamp, `init; repeat 100 { ${pass} }`).energy_J, 5e-3 + 100 * 0.133 - 0.12 / 23, 1e-9);
  });

  it("follows two lasting settings from continuous distributions", () => {
    const pass = "chance 1% { dim(uniform(1, 3)) }; setMode(uniform(1, 8)); send(10); light; wait(1 s); dark";
    const { energy_J, duration_s, uncertainty } = predict(lamp, `init; repeat 1e6 { ${pass} }`);
    expectClose(energy_J, 5e-3 + 1e6 * 25e-3 - 99 * 0.01, 1e-9);
    expectClose(duration_s - 1 - 1.2e6, (1e6 * 0.01 * Math.log(8)) / 7, 1e-3);
    expectClose(uncertainty.random_J, 0.01 * Math.sqrt((1e6 * 199) / 3), 0.03);
  });

  it.each([
    ["if uniform(0, 1) < 0.01 { wait(1 s) }", 0.01, 1e-9],
    ["if uniform(0, 1) < 1e-5 { wait(1 s) }", 1e-5, 1e-9],
    ["if normal(0, 1) > 0.3 { wait(1 s) }", 0.382089, 0.003],
    ["let x = exponential(1 s); if x > 5 s { wait(1 s) }", Math.exp(-5), 0.01],
    ["let n = integer(1, 1500); if n > 800 { wait(1 s) }", 700 / 1500, 1e-9],
    ["let n = integer(1, 1500); let bits = 8 * n; if bits > 6400 { wait(n * 1 ms) }", (700 * 1.1505) / 1500, 1e-9],
    ["let n = integer(1, 1500); repeat ceil(n / 1024) { wait(1 s) }", 1 + 476 / 1500, 1e-9],
    ["let n = integer(1, 1000); if n % 2 == 0 { wait(n * 1 ms) }", 0.2505, 1e-9],
    ["let x = uniform(-1, 1); if abs(x) > 0.9 { wait(1 s) }", 0.1, 1e-9],
    ["wait(min(exponential(2 s), 1 s))", 2 * (1 - Math.exp(-0.5)), 1e-4],
    ["wait(1 s / uniform(10, 2000))", Math.log(200) / 1990, 1e-4],
    ["setMode(uniform(10, 2000)); send(1000)", Math.log(200) / 1990, 0.015],
  ])("gives a jump or a bend in a draw its weight: %s", (text, time, share) => {
    expectClose(predict(lamp, `init; ${text}`).duration_s - 1, time, share);
  });

  it("cuts a time's far tail at 0", () => {
    expectClose(predict(lamp, "init; wait(normal(100 s, 30 s))").duration_s, 101.0034, 1e-5);
  });

  it("varies the number of passes where their length is random and the time is fixed", () => {
    const { duration_s, energy_J, uncertainty } = predict(
      lamp,
      "init; for 1e6 s { wait(exponential(100 s)); send(0) }",
    );
    expectClose(duration_s, 1e6 + 1);
    expectClose(energy_J, 1010.005, 1e-9);
    expectClose(uncertainty.random_J, 100 * 1e-3, 0.03);
  });

  it("starts late after an overrun, and says how often", () => {
    const { duration_s, warnings } = predict(lamp, "init; every 1 s { chance 10% { wait(3 s) } }");
    expectClose(duration_s, 2.2);
    expect(warnings[0]?.message).toContain("in up to 10 % of the passes");
  });

  it("agrees with runs that are drawn one by one", () => {
    const text = `init
      repeat 6 {
        every 2 s {
          dim(choice(1, 2))
          choose { 50% { repeat geometric(60%) { send(integer(1, 40)) } } 10% { flash } }
        }
        light; wait(exponential(1 s)); dark
      }`;
    const exact = predict(lamp, text);
    const workload = parseWorkload(text);
    const runs = range(1000).map((seed) => sumSteps(lamp, unrollWorkload(lamp, workload, { seed })));
    const energies = runs.map(({ energy_J }) => energy_J);
    expectClose(mean(energies), exact.energy_J, 0.03);
    expectClose(standardDeviation(energies), exact.uncertainty.random_J, 0.06);
    for (const key of ["5", "50", "95"] as const) {
      const share = Number(key) / 100;
      expectClose(quantile(energies, share), exact.percentiles.energy_J[key], 0.07);
      expectClose(
        quantile(
          runs.map((run) => run.mean_power_W),
          share,
        ),
        exact.percentiles.mean_power_W[key],
        0.07,
      );
    }
  });

  it("takes a normal draw far above 0 as a count, and as a root's operand", () => {
    expectClose(predict(lamp, "init; repeat round(normal(16, 3)) { wait(1 s) }").duration_s - 1, 16, 1e-4);
    expectClose(predict(lamp, "init; wait(sqrt(normal(16, 3)) ^ 2 * 1 s)").duration_s - 1, 16, 1e-9);
    expect(() => predict(lamp, "init; wait(sqrt(normal(3, 3)) * 1 s)")).toThrow("gives NaN");
  });

  it("keeps a skewed time's low percentiles where it follows settings in groups", () => {
    const loop = "repeat 3 { setRate(uniform(250, 2000)); setPower(uniform(-12, 4)); write(8) }";
    const { percentiles } = predict(radio, `init; ${loop}; wait(1 s); chance 5% { wait(100 s) }`);
    expectClose(percentiles.duration_s["2.5"], 1, 0.01);
  });

  it("refuses more combinations than it can follow", () => {
    const draws = range(4)
      .map(() => "uniform(0, 1)")
      .join(" + ");
    expect(() => predict(lamp, `init; send(${draws})`)).toThrow("more than 200000 combinations");
    const lamps = ["a", "b", "c"].map((name) => ({ name, model: lamp }));
    const pass = lamps.map(({ name }) => `${name}.dim(integer(1, 3)); ${name}.setMode(integer(1, 3))`).join("; ");
    expect(() => predict(lamps, `a.init; b.init; c.init; repeat 9 { ${pass} }`)).toThrow("too many combinations");
  });
});

describe("histograms", () => {
  const durationWith = async (table: string, time = 'histogram("gaps.csv")') => {
    const folder = scratchFolder({ "gaps.csv": table, "a.workload": `init; wait(${time})` });
    return predictWorkload(lamp, await readWorkload(join(folder, "a.workload"))).duration_s - 1;
  };

  it("reads samples, counts and bins", async () => {
    expectClose(await durationWith("gap_ms\n100\n100\n400\n"), 0.2);
    expectClose(await durationWith("Count;Gap (s)\n3;0,5\n1;2,5\n"), 1);
    expectClose(await durationWith("from_s,to_s,count\n0,2,1\n2,4,3\n"), 2.5);
    expectClose(await durationWith(`gap\n${range(5001).join("\n")}`, 'histogram("gaps.csv") * 1 ms'), 2.5);
  });

  it.each([
    ["1,2\n3,4\n", "no header"],
    ["gap_s,count\n1,-1\n", "gaps.csv:2: a count is negative"],
    ["gap,count\n1,2\nx,1\n", '"x" stands among numbers'],
    ["time_s,gap_s\n1,2\n3,1\n", "not clear which of the columns"],
    ["gap_s,count\n", "counts nothing"],
  ])("refuses %j", (table, message) => expect(durationWith(table)).rejects.toThrow(message));
});
