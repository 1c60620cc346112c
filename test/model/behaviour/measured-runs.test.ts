// Predictions of whole runs, against what the log measured.
import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { seededRandom } from "../../../src/core/random.js";
import { sum } from "../../../src/core/statistics.js";
import type { Model } from "../../../src/model/types.js";
import { predictWorkload } from "../../../src/prediction/predict/predict.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { fit, predict, read } from "./fitted.js";
import { grid, logOf, PROGRAMS } from "./programs.js";

const runOf = (name: string, n: number, times: number[]) =>
  `[>>] ${name} | n=${n}\n${times.map((time) => `[::] probe @ a.c:1 | | latency_us=${time}\n`).join("")}[<<] ${name} |\n`;

function predicted(model: Model, workload: string) {
  const observer = keepingWarnings();
  const { duration_s } = predictWorkload(model, parseWorkload(workload), {}, observer);
  return { micros: 1e6 * Number(duration_s), warnings: observer.warnings };
}

it("gives a slow first call its own cost", async () => {
  const log = [1, 2, 5, 7].map((n) =>
    runOf(
      "job",
      n,
      range(n).map((pass) => (pass === 0 ? 700 : 30)),
    ),
  );
  const model = await fit(log.join(""));
  expect(model.runs?.[0].workload).toBe("repeat n as i { probe(first_in_run = i == 0) }\n");
  expect(predicted(model, "job(4)")).toEqual({ micros: expect.closeTo(790), warnings: [] });
});

it("tells apart two runs in which the same call costs differently", async () => {
  const log = [2, 3, 6].map((n) => runOf("job", n, Array(n).fill(20)) + runOf("erase", n, Array(n).fill(90)));
  const model = await fit(log.join(""));
  expect([predicted(model, "job(5)").micros, predicted(model, "erase(5)").micros]).toEqual([
    expect.closeTo(100),
    expect.closeTo(450),
  ]);
});

it("holds runs that are slow as a whole in its interval, and blames no parameter for them", async () => {
  const random = seededRandom(3);
  const timesOf = (n: number) => {
    const speed = 1 + 0.2 * random.normal();
    return range(n).map(() => 40 * speed * (1 + 0.02 * random.normal()));
  };
  const log = range(12)
    .flatMap(() => [10, 30, 60].map((n) => runOf("job", n, timesOf(n))))
    .join("");
  expect((await read(log)).subjects[0].attributes[0].parameters).toEqual([]);
  const model = await fit(log);
  const [[value, low, high]] = await predict(model, [{ n: 45 }]);
  const covered = range(500)
    .map(() => sum(timesOf(45)))
    .filter((total) => total >= low && total <= high);
  expect(covered.length / 500).toBeGreaterThan(0.87);
  expect(covered.length / 500).toBeLessThan(0.995);
  const relativeInterval = (workload: string) => {
    const { duration_s, percentiles } = predictWorkload(model, parseWorkload(workload));
    return [percentiles.duration_s["2.5"] / duration_s, percentiles.duration_s["97.5"] / duration_s];
  };
  expect(relativeInterval("job(45)")).toEqual([expect.closeTo(low / value, 1), expect.closeTo(high / value, 1)]);
  expect(relativeInterval("repeat 45 { probe }")[1]).toBeLessThan(1.1);
});

it("adds nothing to the interval where the calls are independent", async () => {
  const random = seededRandom(1);
  const log = range(10).flatMap(() =>
    [5, 20, 40].map((n) =>
      runOf(
        "job",
        n,
        range(n).map(() => 40 + 4 * random.normal()),
      ),
    ),
  );
  expect((await fit(log.join(""))).runs?.[0].validation?.sums).toMatchObject([{ scatter: 0 }]);
});

it("finds no scatter of whole runs in a costly call that is made by chance", async () => {
  const scatters = [];
  for (const seed of range(6)) {
    const log = logOf(
      ({ n }: { n: number }, call, random) => {
        for (let i = 0; i < n; i++) {
          call("write");
          if (random.uniform() < 0.22) call("erase", { bytes: 300 });
        }
      },
      range(16).flatMap(() => grid({ n: [1, 2, 3, 4] })),
      seed,
    );
    scatters.push((await fit(log)).runs?.[0].validation?.sums[0].scatter);
  }
  expect(scatters).toEqual(Array(6).fill(0));
});

it("names the run that a lost line made a case of, also in each prediction", async () => {
  const { run, logged } = PROGRAMS["a loop and a branch"];
  const lines = logOf(run, logged).split("\n");
  const lost = lines.findLastIndex((line) => line.includes("handshake"));
  const model = await fit(lines.toSpliced(lost, 1).join("\n"));
  const warning = { code: "unconfirmed-behaviour", place: { line: lost - 1 } };
  const observer = keepingWarnings();
  await predict(model, [{ packets: 3, secure: 1, size: 50 }], observer);
  expect([model.warnings, observer.warnings, predicted(model, "job(3, 1, 50)").warnings]).toMatchObject([
    [warning],
    [warning],
    [warning],
  ]);
});

it("runs a count whose formula has no value where its guard is false", async () => {
  const model = await fit(logOf((_, call) => call("probe"), grid({ n: [1] })));
  expect(predicted(model, "repeat 4 as i { repeat (i > 0) * (6 / i) + (i == 0) * 5 { probe } }").micros).toBeCloseTo(
    50 * 16,
  );
  expect(() => predicted(model, "repeat 4 as i { repeat i * (6 / i) { probe } }")).toThrow(/gives NaN/);
});
