import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { formatEvents } from "../../../src/device/firmware/events-file.js";
import { readManifest, writeManifest } from "../../../src/measurement/folder/manifest.js";
import { readSegments } from "../../../src/measurement/segment/segments-file.js";
import { sampleStart } from "../../../src/measurement/trace/chunk.js";
import type { Trace } from "../../../src/measurement/trace/types.js";
import { succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { errorsOf, simulate } from "./rig/bench.js";
import { dfaOf, dipper, ticker } from "./rig/devices.js";

const SETUP = { marker: "high", calls: 40, rate_Hz: 20e3 } as const;
const [first, second] = [1, 2].map((seed) => simulate(dipper, { ...SETUP, seed }));
const FILES = ["--dfa", "device.dfa", "--events", "events1.csv", "--trace", "trace1.csv", "--voltage", "2V"];
let folder: string;

async function tableOf(trace: Trace, header: string, volts: number) {
  let text = `time_s,${header},D0,D1\n`;
  for await (const chunk of trace.chunks()) {
    for (const [index, watts] of chunk.values.entries()) {
      const levels = Number(chunk.digital?.[index]);
      text += `${sampleStart(chunk, index).toFixed(6)},${watts / volts},${levels & 1},${levels >> 1}\n`;
    }
  }
  return text;
}

beforeAll(async () => {
  const changes = first.truth.map(
    ({ start_s, end_s }) => `#${Math.round(start_s * 1e7)}\n1!\n#${Math.round(end_s * 1e7)}\n0!\n`,
  );
  folder = scratchFolder({
    "device.dfa": dfaOf(dipper),
    "events1.csv": formatEvents(first.input.events),
    "events2.csv": formatEvents(second.input.events),
    "trace1.csv": await tableOf(first.input.trace, "current_A", 2),
    "power1.csv": await tableOf(first.input.trace, "power_W", 1),
    "power2.csv": await tableOf(second.input.trace, "power_W", 1),
    "capture.vcd": `$timescale 100ns $end\n$var wire 1 ! busy $end\n$enddefinitions $end\n#0\n0!\n${changes.join("")}#99000000\n`,
    "ticker.dfa": dfaOf(ticker),
    "ticks.csv": await tableOf(simulate(ticker, { ...SETUP, calls: 12 }).input.trace, "power_W", 1),
  });
});

it("writes the table and reports the alignment", async () => {
  const { out, err } = await succeed(["segment", ...FILES, "-o", "out.csv"], folder);
  expect(out).toMatch(
    /^Aligned by the marker D1: rate error 1\.\d+ %, residual [\d.]+ µs, 100.0 % of calls used, lag 1\d µs\n40 calls and 40 states; none dropped/,
  );
  expect(err).toBe("");
  expect(errorsOf(await readSegments(join(folder, "out.csv")), first.truth, SETUP.rate_Hz).energy).toBeLessThan(0.01);
});

it("takes the marker from an analyser's file, and prints JSON", async () => {
  const { out } = await succeed(["segment", ...FILES, "--analyser", "capture.vcd", "-o", "la.csv", "--json"], folder);
  expect(JSON.parse(out)).toMatchObject({
    calls: 40,
    warnings: [],
    recordings: [{ alignment: { marker: "busy" }, dropped: [] }],
  });
});

it("writes durations alone to standard output without a trace", async () => {
  const { out, err } = await succeed(["segment", ...FILES.slice(0, 4)], folder);
  expect(out).toMatch(
    /^kind,name,event,start_s,duration_s,energy_J,power_W,source_state,n,arg1:n\ntransition,clock,1,[\d.]+,0.0004\d*,,,UNINITIALIZED/,
  );
  expect(err).toMatch(/40 calls/);
});

it("cuts by the plan, or lists the pulses", async () => {
  const marked = ["segment", "--trace", "ticks.csv", "--marker", "D1", "-o", "ticks-out.csv"];
  const plan = ["--dfa", "ticker.dfa", "--strategy", "random", "--length", "12", "--repeat", "1"];
  expect((await succeed([...marked, ...plan], folder)).out).toMatch(/call +tick +12 +\d+ µs +4\.\d+ µJ/);
  expect((await succeed(marked, folder)).out).toMatch(/call +pulse +12 /);
});

it("refuses another run's log, and writes nothing", async () => {
  const { status, err } = await wattomata(["segment", ...FILES.with(3, "events2.csv"), "-o", "wrong.csv"], folder);
  expect([status, existsSync(join(folder, "wrong.csv"))]).toEqual([1, false]);
  expect(err).toMatch(/trace1.csv: the log and the trace do not match/);
});

it.each([
  [[], 2, /no input is named/],
  [["--events", "events1.csv"], 2, /needs --dfa/],
  [["--trace", "trace1.csv", "--marker", "D0", "--marker", "D1"], 2, /one marker.*profile/s],
  [[...FILES, "--analyser-offset", "1s"], 2, /needs --analyser/],
  [["--trace", "trace1.csv"], 2, /--marker/],
  [[...FILES, "--seed", "2"], 2, /plan's options/],
  [FILES.slice(0, 6), 1, /no supply voltage/],
  [["trace1.csv"], 1, /neither a measurement nor an archive/],
])("refuses %j", async (args, expected, message) => {
  const { status, err } = await wattomata(["segment", ...args], folder);
  expect([status, err]).toEqual([expected, expect.stringMatching(message)]);
});

it("cuts a measurement again, batch by batch, and keeps the bench's warnings", async () => {
  const warnings = ["lost-log-lines", "state-unsettled"].map((code) => ({ code, message: "earlier", nextStep: "" }));
  const batches = [1, 2].map((n) => ({
    ...{ events: `events${n}.csv`, trace: `power${n}.csv`, segments: `segments${n}.csv` },
    ...{ calls: 40, duration_s: 1, attempts: 1, firmwareHash: "", dropped: [], warnings },
  }));
  const about = {
    device: "dipper",
    started: "",
    wattomataVersion: "",
    simulated: true,
    complete: true,
    plan: {},
    bench: {},
  };
  await writeManifest(folder, { ...about, marker: "D1", batches });
  await succeed(["segment", folder]);
  expect(await readSegments(join(folder, "segments.csv"))).toHaveLength(160);
  expect(readFileSync(join(folder, "segments2.csv"), "utf8").split("\n")).toHaveLength(82);
  expect((await readManifest(folder)).batches[1]).toMatchObject({
    alignment: { anchor: "marker" },
    warnings: [{ code: "lost-log-lines" }],
  });
});
