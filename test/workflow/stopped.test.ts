import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { keepingWarnings } from "../../src/core/observer.js";
import { parseAutomaton } from "../../src/device/automaton/read.js";
import { parseBench } from "../../src/measurement/bench/read.js";
import { readManifest } from "../../src/measurement/folder/manifest.js";
import { readSegments } from "../../src/measurement/segment/segments-file.js";
import { readModel } from "../../src/model/file/read.js";
import { measure } from "../../src/workflow/measure.js";
import { MeasurementFolder } from "../../src/workflow/measurement-folder.js";
import { verify } from "../../src/workflow/verify.js";
import { succeed, wattomata } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { PPK2, ratio } from "./devices.js";

/** Every file takes its place by a rename, so the states around the renames are those that a kill can leave. */
const hooks = vi.hoisted(() => ({ onRename: (_target: string) => {} }));
vi.mock("node:fs/promises", async (original) => {
  const fs = await original<typeof import("node:fs/promises")>();
  const rename = (from: string, to: string) => {
    hooks.onRename(to);
    return fs.rename(from, to);
  };
  return { ...fs, rename };
});

const LAMP = `codegen: { dwell: 5 ms }
state: { DARK: { power: 1 mW }, LIT: { power: 30 mW } }
transition:
  light: { src: [UNINITIALIZED, DARK], dst: LIT, duration: 1 ms, energy: 50 µJ }
  dim: { src: [LIT], dst: DARK, duration: 2 ms, energy: 20 µJ }`;
const lamp = parseAutomaton(LAMP, "lamp.dfa");
const bench = parseBench(`simulation:\n${PPK2}marker: D0\npulse: 0\nbatch: 50 ms`, "bench.yaml");
const options = { plan: { repeat: 6 } };

function copyOf(folder: string) {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

/** The folder just before each file of `run` takes its place, but for most of the firmware's. */
async function statesOf(run: (folder: string) => Promise<unknown>) {
  const folder = scratchFolder();
  const states: Array<{ next: string; folder: string }> = [];
  hooks.onRename = (target) => {
    if (!target.includes("firmware-") || /wattomata_config\.h$|wattomata_plan\.c$|plan\.mk$/.test(target))
      states.push({ next: target.slice(folder.length + 1), folder: copyOf(folder) });
  };
  await run(folder);
  hooks.onRename = () => {};
  return { finished: folder, states };
}

let run: Awaited<ReturnType<typeof statesOf>>;
const before = (file: string) => copyOf(run.states.find(({ next }) => next === file)?.folder ?? "");
const afterOneBatch = () => before("round-1/batch-2/segments.csv");
const callsIn = async (folder: string) => (await readSegments(join(folder, "segments.csv"))).map(({ name }) => name);

beforeAll(async () => {
  run = await statesOf((folder) => measure(lamp, bench, folder, options));
});

describe("resuming", () => {
  it("completes a measurement that was killed at any step", async () => {
    expect(run.states.length).toBeGreaterThan(12);
    for (const { next, folder: state } of run.states) {
      const folder = copyOf(state);
      const { model } = await measure(lamp, bench, folder, options);
      expect(await callsIn(folder), next).toEqual(await callsIn(run.finished));
      expect(ratio(model, "LIT", "power_W", 30e-3), next).toBeCloseTo(1, 1);
      expect(model.warnings.map(({ code }) => code)).not.toContain("incomplete-measurement");
      expect(readdirSync(folder), next).toEqual(readdirSync(run.finished));
    }
  });

  it("starts in a folder that has only the copy of the automaton, unless that is the user's own file", async () => {
    const folder = scratchFolder({ "device.dfa": LAMP });
    const own = parseAutomaton(LAMP, join(folder, "device.dfa"));
    await expect(measure(own, bench, folder, options)).rejects.toThrow("its device.dfa would be overwritten");
    expect((await measure(lamp, bench, folder, options)).manifest.complete).toBe(true);
  });

  it("does not take a model or a report of the first batches for the final ones", async () => {
    const folder = afterOneBatch();
    for (const name of ["model.json", "report.html"]) writeFileSync(join(folder, name), "early");
    const stop = new AbortController();
    const observer = {
      ...keepingWarnings(),
      progress: ({ task }) => task === "Fitting" && stop.abort(new Error("end")),
    };
    await expect(measure(lamp, bench, folder, { ...options, signal: stop.signal }, observer)).rejects.toThrow("end");
    await measure(lamp, bench, folder, options);
    expect(ratio(await readModel(folder), "dim", "energy_J", 20e-6)).toBeCloseTo(1, 1);
  });

  it("lets the board's program change, and not its build", async () => {
    const folder = afterOneBatch();
    const wired = (settings: string) => parseBench(`board: { target: cortex-m, ${settings} }`, "bench.yaml");
    const { plan, ...manifest } = await readManifest(folder);
    const stored = { formatVersion: 1, ...manifest, plan, bench: wired("program: rtt 1").asWritten };
    writeFileSync(join(folder, "measurement.json"), JSON.stringify(stored));
    const open = (settings: string) =>
      MeasurementFolder.use(
        folder,
        { automaton: lamp, bench: wired(settings), plan },
        async ({ manifest }) => manifest,
      );
    expect((await open("program: rtt 2")).batches).toHaveLength(1);
    await expect(open("program: rtt 1, build: make all")).rejects.toThrow("with another bench");
  });

  it("resumes verify, and only with the same calls", async () => {
    const model = await readModel(run.finished);
    const again = (folder: string, seed = 1) => verify(model, bench, folder, { repeat: 2, seed });
    const { states, finished } = await statesOf(again);
    const folder = states.find(({ next }) => next === "round-1/batch-2/events.csv")?.folder ?? "";
    await expect(again(folder, 2)).rejects.toThrow("with another plan");
    await again(folder);
    expect(await callsIn(folder)).toEqual(await callsIn(finished));
    await expect(again(folder)).rejects.toThrow("holds a measurement already");
  });
});

describe("opening a stopped measurement", () => {
  const RESUME = /not finished: it has only \d+ calls, in 1 batch\n {2}To resume it, run the command/;

  it.each([
    [["fit", "."], /LIT/],
    [["predict", ".", "light; wait(1 s)"], /(?:29\.\d|30\.\d)\d* mJ/],
    [["eval", ".", "round-1/batch-1/segments.csv"], /LIT/],
    [["export", ".", "--format", "markdown"], /LIT/],
    [["compare", "a=.", "b=."], /./],
    [["report", "."], /^$/],
    [["segment", "."], /./],
  ])("works in %j, and says how to resume", async (args, result) => {
    const folder = afterOneBatch();
    const { out, err } = await succeed(args, folder);
    expect([out, err]).toEqual([expect.stringMatching(result), expect.stringMatching(RESUME)]);
  });

  it("reads the batches, and not a joint table that is behind them", async () => {
    const folder = before("segments.csv");
    cpSync(join(folder, "round-1", "batch-1", "segments.csv"), join(folder, "segments.csv"));
    const count = async (path: string) => (await readModel(path)).subjects[0]?.attributes[0]?.samples?.values.length;
    expect(await count(folder)).toBe(await count(run.finished));
  });

  it("fits one that was stopped during its fit, and writes nothing", async () => {
    const [folder, observer] = [before("model.json"), keepingWarnings()];
    expect(ratio(await readModel(folder, observer), "light", "energy_J", 50e-6)).toBeCloseTo(1, 1);
    expect(observer.warnings.map(({ code }) => code)).not.toContain("incomplete-measurement");
    expect(existsSync(join(folder, "model.json"))).toBe(false);
  });

  it("warns beside a model that the user has stored in it", async () => {
    const [folder, observer] = [afterOneBatch(), keepingWarnings()];
    writeFileSync(join(folder, "model.json"), readFileSync(join(run.finished, "model.json")));
    await readModel(folder, observer);
    expect(observer.warnings).toMatchObject([{ code: "incomplete-measurement" }]);
  });

  it.each(["fit", "report", "segment"])("has %s say how to resume one without a batch", async (command) => {
    expect(await wattomata([command, "."], before("device.dfa"))).toMatchObject({
      status: 1,
      err: expect.stringMatching(/no batch has been recorded\n {2}To resume it/),
    });
  });
});
