import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import type { Meter } from "../../drivers/meter.js";
import { WattomataError } from "../../src/core/errors.js";
import { keepingWarnings, silent } from "../../src/core/observer.js";
import { parseAutomaton } from "../../src/device/automaton/read.js";
import { parseBench } from "../../src/measurement/bench/read.js";
import { readManifest } from "../../src/measurement/folder/manifest.js";
import { readSegments } from "../../src/measurement/segment/segments-file.js";
import { type MeasureOptions, measure } from "../../src/workflow/measure.js";
import { CLI, succeed, wattomata } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { itWith } from "../support/tools.js";
import { PPK2, PUMP, ratio } from "./devices.js";

const pump = parseAutomaton(PUMP, "pump.dfa");
const measured = (bench: string, options: MeasureOptions = {}, observer = keepingWarnings()) =>
  measure(pump, parseBench(bench, "bench.yaml"), scratchFolder(), options, observer);

describe("on the simulated bench", () => {
  it.each([
    ["with a marker", "marker: D3"],
    ["without one", ""],
  ])("finds the truth %s", async (_, marker) => {
    const { model } = await measured(`simulation: { clock_error: -2% }\n${PPK2}${marker}`, { plan: { repeat: 6 } });
    const ratios = [
      ratio(model, "IDLE", "power_W", 50e-6),
      ratio(model, "RUNNING", "power_W", 12e-3),
      ratio(model, "start", "energy_J", 12e-6),
      ratio(model, "poll", "duration_s", 200e-6),
      ratio(model, "done", "timeout_s", 6e-3),
    ];
    for (const value of ratios) expect(Math.abs(value - 1)).toBeLessThan(0.02);
    expect(model.provenance.simulated).toBe(true);
  });

  it("models durations and cycles without a meter", async () => {
    const { model } = await measured("simulation: { clock_error: 0 }");
    expect(ratio(model, "poll", "duration_s", 200e-6)).toBeCloseTo(1, 2);
    expect(ratio(model, "poll", "cycles", 3200)).toBeCloseTo(1, 2);
    expect(ratio(model, "poll", "energy_J", 1)).toBeNaN();
  });

  it("spends later rounds where the model is least sure, until it is sure enough", async () => {
    const observer = keepingWarnings();
    const { model, manifest } = await measured(
      `simulation: { jitter: 3% }\n${PPK2}marker: D0\npulse: 0`,
      { until: 0.015 },
      observer,
    );
    expect(manifest.batches.at(-1)?.events).not.toMatch(/^round-[12]\//);
    expect(observer.warnings.map(({ code }) => code)).not.toContain("precision-not-reached");
    const count = (name: string) =>
      model.subjects.find((subject) => subject.name === name)?.attributes[0]?.samples?.values.length;
    // The energy scatters by 4.2 %, so ±1.5 % takes about 30 calls. The plan itself makes this one once.
    expect(count("init")).toBeGreaterThan(15);
    expect(Math.abs(ratio(model, "init", "energy_J", 3e-6) - 1)).toBeLessThan(0.03);
  });

  it("says so when time is up first", async () => {
    const { model, manifest } = await measured("simulation: { jitter: 10% }\npulse: 0", { until: 1e-4, maxTime_s: 2 });
    expect(model.warnings.map(({ code }) => code)).toContain("precision-not-reached");
    expect(manifest.batches.reduce((total, { duration_s }) => total + duration_s, 0)).toBeLessThan(2.4);
  });

  it.each([
    ["too short for the meter", "duration: 4 µs, energy: 0.3 nJ"],
    ["lost in its neighbours' noise", "duration: 2 ms, energy: 0"],
  ])("spends little time on a call that is %s, and says so", async (_, price) => {
    const lamp = `codegen: { dwell: 2 ms }
state: { DARK: { power: 10 µW }, LIT: { power: 30 mW } }
transition:
  light: { src: [UNINITIALIZED, DARK], dst: LIT, duration: 1 ms, energy: 30 µJ }
  dim: { src: [LIT], dst: DARK, ${price} }`;
    const bench = parseBench(`simulation:\n${PPK2}marker: D0\npulse: 0`, "bench.yaml");
    const { model, manifest } = await measure(parseAutomaton(lamp, "lamp.dfa"), bench, scratchFolder(), {
      until: 0.01,
      maxTime_s: 60,
    });
    expect(model.warnings.filter(({ code }) => code === "precision-not-reached")).toMatchObject([
      { message: expect.stringMatching(/^this meter cannot resolve the energy of dim to ±1.00 %/) },
    ]);
    expect(manifest.batches.reduce((total, { duration_s }) => total + duration_s, 0)).toBeLessThan(10);
    expect(ratio(model, "light", "energy_J", 30e-6)).toBeCloseTo(1, 1);
  });

  it("stops during the last fit, and resumes there", async () => {
    const [folder, stop] = [scratchFolder(), new AbortController()];
    const bench = parseBench("simulation:", "bench.yaml");
    const observer = { ...silent, progress: ({ task }) => task === "Fitting" && stop.abort(new Error("stopped")) };
    await expect(measure(pump, bench, folder, { signal: stop.signal }, observer)).rejects.toThrow("stopped");
    expect(existsSync(join(folder, "model.json"))).toBe(false);
    const { batches } = await readManifest(folder);
    expect((await measure(pump, bench, folder)).manifest.batches).toEqual(batches);
  });

  it("keeps the meter's warnings with their batch", async () => {
    const greedy = parseAutomaton(PUMP.replace("energy: 3 µJ", "energy: 6 mJ"), "pump.dfa");
    const bench = parseBench(`simulation:\n${PPK2}marker: D0`, "bench.yaml");
    const { manifest } = await measure(greedy, bench, scratchFolder());
    expect(manifest.batches[0]?.warnings.map(({ message }) => message)).toContainEqual(
      expect.stringMatching(/^\d+ samples lay beyond the meter's range$/),
    );
  });

  it("refuses a goal that no measurement can reach", () =>
    expect(measured("simulation:", { until: 0 })).rejects.toThrow("--until must be above 0%"));

  it("closes a meter that fails, and does not try again", async () => {
    const calls: string[] = [];
    const meter: Meter = {
      open: async () => ({ source: "own", quantity: "power", channels: [] }),
      async *stream() {
        calls.push("stream");
        yield { start_s: 0, period_s: 1e-3, values: new Float64Array(10) };
        throw new WattomataError("unplugged");
      },
      close: async () => void calls.push("close"),
    };
    await expect(measured(`simulation:\n${PPK2}`, { meter })).rejects.toThrow("unplugged");
    expect(calls).toEqual(["stream", "close"]);
  });
});

describe("resuming", () => {
  const args = ["measure", "pump.dfa", "--bench", "bench.yaml", "--repeat", "15", "-o", "out"];

  it.each(["SIGKILL", "SIGINT"] as const)("completes a run that got %s halfway", async (signal) => {
    const cwd = scratchFolder({ "pump.dfa": PUMP, "bench.yaml": `simulation:\n${PPK2}marker: D0\nbatch: 0.3 s` });
    const out = join(cwd, "out");
    const child = spawn(process.execPath, [CLI, ...args], { cwd, stdio: "ignore" });
    const ended = once(child, "exit");
    while (child.exitCode === null && !existsSync(join(out, "round-1", "batch-4"))) await sleep(2);
    child.kill(signal);
    expect(await ended).toEqual(signal === "SIGINT" ? [1, null] : [null, signal]);
    expect((await readManifest(out)).complete).toBe(false);
    const firstTrace = () => statSync(join(out, "round-1", "batch-1", "trace.wtrace")).mtimeMs;
    const recordedAt = firstTrace();

    expect((await wattomata([...args, "--seed", "2"], cwd)).err).toMatch(/unfinished measurement with another plan/);
    expect((await succeed(args, cwd)).err).toMatch(/Resuming/);
    const planned = JSON.parse(readFileSync(join(out, "round-1", "plan.json"), "utf8")).runs.flat();
    const calls = (await readSegments(join(out, "segments.csv"))).filter(({ kind }) => kind === "transition");
    expect(calls.map(({ name }) => name)).toEqual(planned.map(({ call }) => call));
    expect(firstTrace()).toBe(recordedAt);
    expect((await wattomata(args, cwd)).err).toMatch(/holds a finished measurement/);
  });
});

describe("with the harness on the host", () => {
  const DFA =
    "codegen: { includes: [dev.h], reset: [';'], dwell: 1 ms }\ntransition: { work: { dst: IDLE, src: [UNINITIALIZED, IDLE] } }";
  /** It does `fault` in its first call ever, and leaves a file behind to remember that. */
  const driver = (fault: string) => `#include <stdio.h>
#include <stdlib.h>
static inline void work(void) { FILE *seen = fopen("seen", "r"); if (seen) fclose(seen); else { fclose(fopen("seen", "w")); ${fault} } }\n`;
  const run = async (fault: string, board = "") => {
    const bench = `pulse: 0\nboard:\n  target: posix\n  call_time: 50 ms\n  ${board || "build: make -C {firmware} INCLUDES={bench}"}`;
    const cwd = scratchFolder({ "dev.dfa": DFA, "dev.h": driver(fault), "bench.yaml": bench });
    return { cwd, ...(await wattomata(["measure", "dev.dfa", "--bench", "bench.yaml", "-o", "out"], cwd)) };
  };

  for (const [what, fault, cause] of [
    ["hangs", "for (volatile int spin = 1; spin; ) {}", /silent/],
    ["crashes", "abort();", /disconnected/],
  ] as const) {
    itWith("make", "cc")(`tries a batch again when the board ${what}`, async () => {
      const { cwd, status, err } = await run(fault);
      expect([status, err]).toEqual([0, expect.stringMatching(cause)]);
      expect((await readManifest(join(cwd, "out"))).batches[0]?.attempts).toBeGreaterThanOrEqual(2);
    });
  }

  it.each(["./no-such-tool", "dev.h/tool", "'\"\"'"])(
    "names the build command %s, which cannot start",
    async (tool) => {
      const { status, err } = await run("", `build: ${tool}`);
      expect([status, err]).toEqual([1, expect.stringMatching(/error: the build command ".*\n.*board\.build/)]);
    },
  );

  itWith("make", "cc")("shows the compiler's message when the build fails", async () => {
    const { status, err } = await run("undeclared++;");
    expect([status, err]).toEqual([
      1,
      expect.stringMatching(/the build command failed[\s\S]*undeclared[\s\S]*board\.build/),
    ]);
  });

  itWith(
    "make",
    "cc",
    "cp",
  )("notices firmware of another plan", async () => {
    const other = scratchFolder({ "dev.dfa": DFA });
    await succeed(["generate", "dev.dfa", "--target", "posix", "--stub-driver", "--repeat", "1", "-o", "old"], other);
    const { status, err } = await run(
      "",
      `build: ['make -C "${other}/old"', 'cp "${other}/old/benchmark.elf" {firmware}']`,
    );
    expect([status, err]).toEqual([1, expect.stringMatching(/stale firmware/)]);
  });
});
