import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { WattomataError } from "../../../src/core/errors.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { seededRandom } from "../../../src/core/random.js";
import { learnRuns } from "../../../src/model/behaviour/learn.js";
import { formatObservations } from "../../../src/model/dataset/observations-file.js";
import { readDataset } from "../../../src/model/dataset/read/inputs.js";
import { fitDataset } from "../../../src/model/fit/fit-dataset.js";
import { evaluateFile } from "../../../src/prediction/evaluate-file.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { scratchFile } from "../../support/scratch.js";
import { fit, predict, read, runsIn } from "./fitted.js";
import { grid, latency, logOf, PROGRAMS, retrying, type Settings, type TestProgram } from "./programs.js";

function trueLatency(program: TestProgram, settings: Settings): number {
  const latencies: number[] = [];
  program(settings as never, (_, args) => latencies.push(latency(args)), seededRandom(1));
  return latencies.reduce((a, b) => a + b, 0);
}

it.each(Object.entries(PROGRAMS))("predicts runs far outside the log: %s", async (_, { run, logged, unseen }) => {
  const model = await fit(logOf(run, logged));
  const predicted = await predict(model, unseen);
  expect(model.runs?.[0].sequencesRight).toBe(1);
  for (const [row, settings] of unseen.entries()) expect(predicted[row][0]).toBeCloseTo(trueLatency(run, settings), 4);
});

it("writes a readable workload, and reports the held-out runs", async () => {
  const { run, logged } = PROGRAMS["a loop and a branch"];
  expect((await fit(logOf(run, logged))).runs).toMatchObject([
    {
      workload: "wake\nif secure == 1 { handshake }\nrepeat packets { write(bytes = size + 6) }\nwrite(bytes = 1)\n",
      validation: { byConfiguration: true, sequencesRight: 1, argumentsRight: 1 },
    },
  ]);
});

it("counts a run as wrong where only that run shows on which side of a threshold it lies", () => {
  const program: TestProgram = ({ size }: { size: number }, call) =>
    range(size === 5 ? 2 : 1).map((i) => call(`c${i}`));
  const [model] = learnRuns(runsIn(logOf(program, grid({ size: [1, 2, 3, 4, 5] }))), []);
  expect(model).toMatchObject({ sequencesRight: 1, validation: { sequencesRight: 0.6 } });
});

it("draws what nothing explains, with the right mean and spread", async () => {
  const model = await fit(
    logOf(
      retrying,
      range(60).flatMap(() => grid({ packets: [1, 2, 4] })),
    ),
  );
  const [[value, low, high]] = await predict(model, [{ packets: 30 }]);
  // A packet takes 80 + 50 µs, and a third of a retry of 130 µs, whose variance is 4/9. A scan takes 350 µs.
  expect(value / (30 * (130 + 130 / 3) + 0.2 * 350)).toBeCloseTo(1, 1);
  expect((high - low) / (2 * 1.96 * Math.sqrt(30 * (4 / 9) * 130 ** 2 + 0.16 * 350 ** 2))).toBeCloseTo(1, 0);
  expect(model.warnings.map(({ code }) => code)).toContain("random-behaviour");
});

it("leaves out a random argument that costs nothing", () => {
  expect(learnRuns(runsIn(logOf(retrying, grid({ packets: [3, 3, 4] }))), [])[0].workload).toContain(
    "write(bytes = 10)",
  );
});

it("follows the trend of a count with jitter", async () => {
  const program: TestProgram = ({ size }: { size: number }, call, random) =>
    range(size / 2 + random.below(5)).map(() => call("poll"));
  const model = await fit(
    logOf(
      program,
      range(8).flatMap(() => grid({ size: [4, 10, 24, 60] })),
    ),
  );
  expect((await predict(model, [{ size: 200 }]))[0][0] / (50 * 102)).toBeCloseTo(1, 1);
});

it("seldom finds a guard for a coin", () => {
  const coin: TestProgram = (_, call, random) => [call("a"), random.uniform() < 0.4 && call("b")];
  const settings = grid({ x: [1, 2, 3], y: [8, 16, 32, 64], z: [0, 1] });
  const guarded = range(12).filter((seed) =>
    /\b[xyz]\b/.test(learnRuns(runsIn(logOf(coin, settings, seed)), [])[0].workload),
  );
  expect(guarded.length).toBeLessThanOrEqual(1);
});

it("warns outside the logged values and between the two sides of a threshold, and needs each parameter", async () => {
  const { run, logged } = PROGRAMS["guards of two parameters"];
  const model = await fit(logOf(run, logged));
  const said = async (settings: Settings) => {
    const observer = keepingWarnings();
    const [[value]] = await predict(model, [settings], observer);
    return [value, ...observer.warnings.map(({ message }) => message)];
  };
  expect(await said({ size: 20, secure: 1, flags: 0 })).toEqual([expect.closeTo(110)]);
  expect(await said({ size: 25, secure: 1, flags: 0 })).toEqual([
    expect.closeTo(175),
    expect.stringMatching(/between size = 20 and 30/),
  ]);
  expect(await said({ size: 20, secure: 1, flags: 8 })).toEqual([
    expect.closeTo(110),
    expect.stringMatching(/flags = 8 lies outside/),
  ]);
  expect(await said({ size: 20, flags: 0 })).toEqual([undefined, expect.stringMatching(/needs secure/)]);
});

it("lets a call's cost depend on its run or its place, but only where its arguments do not explain it", async () => {
  const random = seededRandom(1);
  const logFor = ({ lanes, size }: Settings) => {
    const call = (site: string, time: number) =>
      `[::] ${site} | size=${size} | time_us=${time * (1 + 0.002 * random.normal())}\n`;
    const calls =
      call("crunch @ a.c:1", (60 * +size) / +lanes) +
      call("copy @ a.c:2", +size) +
      call("copy @ a.c:3", 5 * +size) +
      call("sum @ a.c:4", 2 * +size);
    return `[>>] job | lanes=${lanes} size=${size}\n${calls}[<<] job |\n`;
  };
  const log = grid({ lanes: [1, 2, 3, 6], size: [10, 20, 40, 70] })
    .map(logFor)
    .join("");
  const dataset = await read(log);
  expect(dataset.subjects.map(({ attributes }) => attributes[0].parameters)).toEqual([
    ["lanes", "size"],
    ["place", "size"],
    ["size"],
  ]);
  const model = await fitDataset(dataset, { model: "rmt", jobs: 1 });
  expect((await predict(model, [{ lanes: 4, size: 50 }]))[0][0] / (750 + 300 + 100)).toBeCloseTo(1, 2);
  const observer = keepingWarnings();
  await evaluateFile(model, scratchFile("job.log", log), {}, observer);
  expect(observer.warnings).toEqual([]);
});

it("keeps awkward names as text", async () => {
  const program: TestProgram = (settings: Record<string, number>, call) => {
    for (let i = 0; i < settings.in; i++) call(`x"; y' } # @ a.c:1`, { bytes: settings["a-b"] + i, else: "it's" });
    call("wait @ a.c:2", { bytes: settings.i });
  };
  const model = await fit(logOf(program, grid({ in: [1, 2, 3], "a-b": [4, 9], i: [1, 7] })));
  const unseen = { in: 6, "a-b": 20, i: 3 };
  expect((await predict(model, [unseen]))[0][0]).toBeCloseTo(trueLatency(program, unseen), 4);
});

describe("a log with runs", () => {
  const LOG = `boot
[::] idle @ m.c:1 | | t_us=1
12:00 [>>] job | n=2
[::] alloc @ m.c:2 | size=2 | t_us=5
[--] job | n=2
[::] work @ m.c:3 | size=1 | t_us=9
[--] job | n=2
[::] work @ m.c:3 | size=2 | t_us=7
[::] work @ m.c:4 | |
[<<] job | n=2 late=8
[>>] other | n=3
[::] work @ m.c:3 | size=3 | t_us=8
[<<] other | n=4
`;

  it("holds the set-up, the last pass and the clean-up, and pools a call's places", async () => {
    const { runs, subjects, warnings } = await read(LOG);
    expect(
      runs?.map(({ parameters, calls }) => [Object.fromEntries(parameters), calls.map(({ site }) => site)]),
    ).toEqual([
      [{ n: 2, late: 8 }, ["alloc @ m.c:2", "work @ m.c:3", "work @ m.c:4"]],
      [{ n: 3 }, ["work @ m.c:3"]],
    ]);
    expect(subjects.map(({ name }) => name)).toEqual(["idle", "alloc", "work"]);
    expect(subjects[2].attributes[0].values).toEqual([9, 7, 8]);
    expect(warnings).toMatchObject([{ code: "one-pass", run: "job", place: { line: 3 } }]);
  });

  it("is selected by the data options, and survives an export", async () => {
    const dataset = await read(LOG, { name: ["job"], ignore: ["late"] });
    const again = await readDataset([scratchFile("o.json.gz", formatObservations(dataset))]);
    expect(again.subjects.map(({ name }) => name)).toEqual(["alloc", "work"]);
    expect(again.runs).toMatchObject([{ parameters: new Map([["n", 2]]), calls: dataset.runs?.[0].calls }]);
    expect((await read(LOG, { filter: ["n>2"] })).runs?.map(({ name }) => name)).toEqual(["other"]);
    expect((await read(LOG, { name: ["work @ m.c:3"] })).subjects.map(({ name }) => name)).toEqual(["work @ m.c:3"]);
  });

  it("leaves out a run without its end", async () => {
    expect(await read(LOG.replace("[<<] job", "job"))).toMatchObject({
      runs: [{ name: "other" }],
      warnings: [{ code: "incomplete-run", place: { line: 3 } }],
    });
  });

  it("may end a run without a bar, but takes no other program's line for a run", async () => {
    const log = LOG.replace("[<<] other | n=4", "[>>] connecting\n[<<] done\n[<<] other");
    const { runs, warnings } = await read(log);
    expect(runs?.map(({ name }) => name)).toEqual(["job", "other"]);
    expect(warnings?.map(({ code }) => code)).toEqual(["one-pass"]);
  });

  it("is the only place where any name with an @ is a call site", async () => {
    const { subjects } = await read("[::] SPI @ 1MHz | | t=8\n[::] SPI @ 8MHz | | t=1\n[::] f @ a.c:1 | | t=1\n");
    expect(subjects.map(({ name }) => name)).toEqual(["SPI @ 1MHz", "SPI @ 8MHz", "f"]);
  });

  it("gives a workload that parses, or our own error, after cuts and changed characters", () => {
    const log = LOG + logOf(PROGRAMS["a loop and a branch"].run, grid({ packets: [1, 2], secure: [0, 1], size: [3] }));
    const damage = fc.tuple(fc.nat(log.length), fc.nat(log.length), fc.constantFrom(..."|= \n[]<>-@x1.\"'#"));
    fc.assert(
      fc.property(damage, ([end, index, character]) => {
        let runs: ReturnType<typeof runsIn> = [];
        try {
          runs = runsIn((log.slice(0, index) + character + log.slice(index + 1)).slice(0, end));
        } catch (error) {
          expect(error).toBeInstanceOf(WattomataError);
        }
        for (const { parameters, workload } of learnRuns(runs, [])) {
          parseWorkload(parameters.map(({ variable }) => `let ${variable} = 1;`).join("") + workload);
        }
      }),
      { seed: 1, numRuns: 150 },
    );
  });
});

it("keeps the mean number of calls of any log, however it is ordered", async () => {
  for (const seed of range(6)) {
    const random = seededRandom(seed);
    const next = range(5).map(() => range(2).map(() => random.below(6)));
    let calls = 0;
    const walk: TestProgram = (_, call) => {
      for (let site = 0, left = 12; site < 5 && left-- > 0; site = random.pick(next[site]), calls++) call(`s${site}`);
    };
    const model = await fit(
      logOf(
        walk,
        range(40).map(() => ({ n: 1 })),
      ),
    );
    const bias = (await predict(model, [{ n: 1 }]))[0][0] / ((50 * calls) / 40) - 1;
    expect(Math.abs(bias)).toBeLessThan(0.025);
  }
});
