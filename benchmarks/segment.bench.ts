// How fast `segment` is: on a table of two million rows, and on an hour at 100 kS/s. All recordings are simulated.

import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { at } from "../src/core/arrays.js";
import { packagePath } from "../src/core/package-path.js";
import { seededRandom } from "../src/core/random.js";
import type { BoardEvent } from "../src/device/firmware/events.js";
import { formatEvents } from "../src/device/firmware/events-file.js";
import { createRecording } from "../src/measurement/trace/recording/writer.js";
import type { TraceChunk } from "../src/measurement/trace/types.js";
import { type Figure, type Suite, timeCommand, timeProgram } from "./figure.js";

const RATE_HZ = 100_000;
const CHUNK = 1 << 16;
const BOARD_RATE = 1.0004;
/** The share of a step that the supply has yet to follow after one sample. */
const CARRIED = 0.3;
const AUTOMATON = `
parameters: [size]
states: [UNINITIALIZED, IDLE, ACTIVE]
transition:
  stop: {src: [UNINITIALIZED, IDLE, ACTIVE], dst: IDLE}
  start: {src: [UNINITIALIZED, IDLE, ACTIVE], dst: ACTIVE}
  send: {src: [UNINITIALIZED, IDLE, ACTIVE], dst: IDLE, arguments: [{name: size, values: [8, 32], parameter: size}]}
`;
const CALLS = [
  { call: "stop", args: [], samples: 9, call_A: 2e-3, state_A: 20e-6 },
  { call: "start", args: [], samples: 26, call_A: 8e-3, state_A: 12e-3 },
  { call: "send", args: [8], samples: 40, call_A: 9e-3, state_A: 20e-6 },
  { call: "send", args: [32], samples: 130, call_A: 9e-3, state_A: 20e-6 },
];

interface Stretch {
  samples: number;
  amperes: number;
  marker: number;
}

function simulate(calls: number, seconds: number): { events: BoardEvent[]; stretches: Stretch[] } {
  const random = seededRandom(calls);
  const stretches: Stretch[] = [{ samples: 5000, amperes: 30e-6, marker: 0 }];
  let now = at(stretches, 0).samples;
  const boardTime = (sample: number): number => 7 + (BOARD_RATE * sample) / RATE_HZ;
  const events = Array.from({ length: calls }, (): BoardEvent => {
    const { call, args, samples, call_A, state_A } = random.pick(CALLS);
    const time = { start_s: boardTime(now), end_s: boardTime(now + samples) };
    const stay = Math.round((seconds * RATE_HZ) / calls) - 70 + random.below(40);
    stretches.push({ samples, amperes: call_A, marker: 1 }, { samples: stay, amperes: state_A, marker: 0 });
    now += samples + stay;
    return { kind: "call", call, args, time };
  });
  return { events, stretches };
}

function* chunksOf(stretches: readonly Stretch[]): Generator<TraceChunk & { digital: Uint32Array }> {
  const random = seededRandom(1);
  const noise = Float64Array.from({ length: 100_003 }, () => 1 + 0.01 * random.normal());
  let [first, index, left, seen_A, turn] = [0, 0, at(stretches, 0).samples, 0, 0];
  while (index < stretches.length) {
    const [values, digital] = [new Float64Array(CHUNK), new Uint32Array(CHUNK)];
    let filled = 0;
    for (; filled < CHUNK && index < stretches.length; filled++) {
      const { amperes, marker } = stretches[index] as Stretch;
      seen_A = amperes + (seen_A - amperes) * CARRIED;
      turn = turn + 1 < noise.length ? turn + 1 : 0;
      values[filled] = seen_A * (noise[turn] as number);
      digital[filled] = marker;
      if (--left === 0) left = stretches[++index]?.samples ?? 0;
    }
    yield {
      start_s: first / RATE_HZ,
      period_s: 1 / RATE_HZ,
      values: values.subarray(0, filled),
      digital: digital.subarray(0, filled),
    };
    first += filled;
  }
}

function* tableOf(stretches: readonly Stretch[]): Generator<string> {
  yield "time_s,current_A,D0\n";
  for (const { start_s, period_s, values, digital } of chunksOf(stretches)) {
    const row = (amperes: number, index: number): string =>
      `${(start_s + index * period_s).toFixed(7)},${amperes.toExponential(5)},${digital[index]}\n`;
    yield Array.from(values, row).join("");
  }
}

async function timeSegment(
  folder: string,
  events: BoardEvent[],
  trace: string,
  times: number,
): Promise<ReturnType<typeof timeCommand>> {
  const [dfa, log] = [join(folder, "device.dfa"), join(folder, "events.csv")];
  await writeFile(dfa, AUTOMATON);
  await writeFile(log, formatEvents(events));
  const inputs = ["--dfa", dfa, "--events", log, "--trace", trace, "--voltage", "3.3V", "--marker", "D0"];
  const timing = timeCommand(["segment", ...inputs, "-o", join(folder, "segments.csv"), "--json"], times);
  if (JSON.parse(timing.out).calls !== events.length) throw new Error("segment did not find every call");
  return timing;
}

/** The same job as a program of a user's. Its arguments are the library's address and the folder. */
const PROGRAM = `
const [, library, folder] = process.argv;
const { formatSegments, openTrace, readAutomaton, readEvents, segmentTrace } = await import(library);
const { segments } = await segmentTrace({
  automaton: await readAutomaton(folder + "/device.dfa"),
  events: await readEvents(folder + "/events.csv"),
  trace: await openTrace(folder + "/trace.csv", { voltage_V: 3.3 }),
  marker: "D0",
});
(await import("node:fs")).writeFileSync(folder + "/segments.csv", formatSegments(segments));
`;

async function tableFigures(folder: string): Promise<Figure[]> {
  const { events, stretches } = simulate(800, 21);
  const trace = join(folder, "trace.csv");
  await writeFile(trace, tableOf(stretches));
  const { seconds } = await timeSegment(folder, events, trace, 5);
  const pandas = timeProgram("/usr/bin/python3", ["-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", trace], 5);
  const library = pathToFileURL(packagePath("dist", "index.js")).href;
  const program = timeProgram(process.execPath, ["--input-type=module", "-e", PROGRAM, library, folder], 5);
  if (!program) throw new Error("the library did not segment the table");
  const target = "no slower than the peer";
  const peer = pandas && `importing pandas and reading the file: ${pandas.seconds.toFixed(2)} s`;
  return [
    {
      work: "`segment`: a table of 2.1 M rows with a marker, 800 calls",
      measured: `${seconds.toFixed(2)} s`,
      target,
      peer,
    },
    { work: "`segment`: the same through the library", measured: `${program.seconds.toFixed(2)} s`, target, peer },
  ];
}

async function timeRecording(folder: string, calls: number, seconds: number): ReturnType<typeof timeSegment> {
  const { events, stretches } = simulate(calls, seconds);
  const trace = join(folder, "trace.wtrace");
  const header = {
    source: trace,
    quantity: "current" as const,
    voltage_V: 3.3,
    rate_Hz: RATE_HZ,
    channels: ["D0"],
    simulated: true,
  };
  const writer = await createRecording(trace, header);
  for (const chunk of chunksOf(stretches)) await writer.append(chunk);
  await writer.close();
  const timing = await timeSegment(folder, events, trace, 1);
  await rm(trace);
  return timing;
}

export const run: Suite = async (folder) => {
  const table = await tableFigures(folder);
  const tenth = await timeRecording(folder, 10_000, 360);
  const hour = await timeRecording(folder, 100_000, 3600);
  return [
    ...table,
    {
      work: "`segment`: an hour at 100 kS/s, 100,000 calls, from our own recording",
      measured: `${hour.seconds.toFixed(1)} s, ${hour.megabytes.toFixed(0)} MB`,
      target: "under 30 s and 500 MB",
    },
    {
      work: "`segment`: that hour against a tenth of it",
      measured: `${(hour.seconds / tenth.seconds).toFixed(1)} times the time`,
      target: "at most 12 times",
    },
  ];
};
