import { expect, it } from "vitest";
import { CAPTURED_LOG_HEADER, formatCapturedLine } from "../../../drivers/capture/log-file.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { seededRandom } from "../../../src/core/random.js";
import { quantile } from "../../../src/core/statistics.js";
import { annotateTrace } from "../../../src/measurement/regions/annotate.js";
import type { RegionSources } from "../../../src/measurement/regions/types.js";
import { scratchFile } from "../../support/scratch.js";
import { clockOf, logOf, NAMES, REGIONS, type Task, tasksOf, traceOf, zephyrLine } from "./node.js";

const tasks = tasksOf();
const trace = traceOf(tasks);

/** `error_s` is the distance that nine edges in ten keep from the true ones. */
async function annotate(sources: RegionSources, truth: Task[] = tasks) {
  const observer = keepingWarnings();
  const { regions = [], lines } = (await annotateTrace(trace, sources, observer)) ?? {};
  const errors = NAMES.flatMap((name) => {
    const [found, own] = [regions.filter((one) => one.activity === name), truth.filter((one) => one.name === name)];
    expect(found).toHaveLength(own.length);
    return own.flatMap((task, index) =>
      (["start_s", "end_s"] as const).map((edge) => Math.abs(task[edge] - (found[index]?.[edge] ?? 0))),
    );
  });
  return { regions, lines, error_s: quantile(errors, 0.9), codes: observer.warnings.map(({ code }) => code) };
}

const fromLog = (log: string, more: RegionSources = {}, truth = tasks) =>
  annotate({ logs: [scratchFile("uart.log", log)], regions: REGIONS, ...more }, truth);

const late = (max_s: number) => {
  const random = seededRandom(3);
  let last_s = 0;
  return (time_s: number) => {
    last_s = Math.max(last_s, time_s + max_s * random.uniform());
    return last_s;
  };
};
const [arrival, otherArrival] = [late(0.016), late(0.016)];

it.each<[string, (time_s: number, text: string) => string]>([
  ["Zephyr", zephyrLine],
  ["ESP-IDF, in ticks of 10 ms", (time_s, text) => `I (${10 * Math.floor(100 * (3.217 + time_s))}) node: ${text}`],
  ["Arduino's monitor, up to 16 ms late", (time_s, text) => `${clockOf(86_396 + arrival(time_s))} -> ${text}`],
  ["millis()", (time_s, text) => `${Math.floor(1002 * time_s + 700)} ${text}`],
  ["micros()", (time_s, text) => `${Math.floor(1e6 * time_s + 7e5)}: ${text}`],
  [
    "a board's ticks behind a terminal's stamp",
    (time_s, text) => `[${clockOf(900 + otherArrival(time_s))}] [${Math.floor(64e3 * time_s)}] ${text}`,
  ],
])("places a log of %s within two samples", async (_, line) => {
  const { error_s, codes } = await fromLog(logOf(tasks, line));
  expect(error_s).toBeLessThan(4e-4);
  // The aligner may say that a loose match cannot rule out another run.
  expect(codes.filter((code) => code !== "match-uncertain")).toEqual([]);
});

it("puts the other lines on the trace's clock too", async () => {
  const { lines } = await fromLog(`${zephyrLine(0.1, "hello")}\n${logOf(tasks, zephyrLine)}`);
  expect(lines?.[0]).toEqual({ time_s: expect.closeTo(0.1, 3), text: "<inf> node: hello" });
});

it.each([2, 3, 4])("refuses the log of another run, seed %d", (seed) =>
  expect(fromLog(logOf(tasksOf({ seed }), zephyrLine))).rejects.toThrow(/do not match.*uart\.log/),
);

it("places both parts of a log whose board restarts", async () => {
  const log = logOf(tasks, (time_s, text) => `[${(time_s < 4.8 ? time_s + 50 : time_s - 4.7).toFixed(6)}] ${text}`);
  const whole = tasks.filter(({ start_s, end_s }) => start_s < 4.8 === end_s < 4.8);
  expect((await fromLog(log, {}, whole)).error_s).toBeLessThan(4e-4);
});

it("takes a captured log's delay away, by the board's stamps and the current", async () => {
  const deferred = (time_s: number, text: string) =>
    formatCapturedLine(Math.ceil(time_s) + 0.02, zephyrLine(time_s, text));
  const { error_s, codes } = await fromLog(`${CAPTURED_LOG_HEADER}\n${logOf(tasks, deferred)}`);
  expect(error_s).toBeLessThan(4e-4);
  expect(codes).toEqual([]);
});

it("warns of a captured log that the current does not confirm", async () => {
  const other = tasksOf({ seed: 2 });
  const { error_s, codes } = await fromLog(`${CAPTURED_LOG_HEADER}\n${logOf(other, formatCapturedLine)}`, {}, other);
  expect(error_s).toBeLessThan(1e-6);
  expect(codes).toEqual(["log-unconfirmed"]);
});

it("warns where rough stamps mark an activity that does not show in the current", async () => {
  const unseen = tasks
    .filter(({ name }) => name === "read")
    .map((task) => ({ ...task, name: "think", start_s: task.end_s + 0.06, end_s: task.end_s + 0.09 }));
  const log = logOf([...tasks, ...unseen], (time_s, text) => `I (${10 * Math.floor(100 * time_s)}) node: ${text}`);
  expect((await fromLog(log, { regions: [...REGIONS, "think=think start..think stop"] })).codes).toEqual([
    "log-imprecise",
  ]);
});

it("mixes a pin, a log and an events file without an automaton", async () => {
  const rows = tasks
    .filter(({ name }) => name === "uplink")
    .map(({ start_s, end_s }) => `${9 + 1.002 * start_s},${9 + 1.002 * end_s},"uplink(len=32, 4)"\n`);
  const { error_s, regions } = await annotate({
    pins: ["D1=crunch"],
    logs: [scratchFile("uart.log", logOf(tasks, zephyrLine))],
    regions: REGIONS.slice(0, 1),
    events: [scratchFile("events.csv", `start_s,end_s,call\n${rows.join("")}`)],
  });
  expect(error_s).toBeLessThan(4e-4);
  expect([...(regions.find(({ activity }) => activity === "uplink")?.arguments ?? [])]).toEqual([
    ["len", 32],
    ["arg1", 4],
  ]);
});

it.each([
  [{ pins: ["D0=read"] }, "name the activity read"],
  [{ regions: ["a=Read Start..Read Stop"] }, "same letter case"],
  [{ regions: [] }, "no region is named"],
  [{ logs: [] }, "there is no node.log"],
])("refuses %j", (more, message) => expect(fromLog(logOf(tasks, zephyrLine), more)).rejects.toThrow(message));
