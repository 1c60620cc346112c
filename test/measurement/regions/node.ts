// A simulated sensor node whose tasks nest and overlap, with its pins and its log.
import { seededRandom } from "../../../src/core/random.js";
import { profileTrace } from "../../../src/measurement/profile/profile.js";
import type { Trace } from "../../../src/measurement/trace/types.js";
import { traceOfChunks } from "../../support/trace.js";

export const SLEEP_A = 8e-6;
export const NAMES = ["read", "crunch", "uplink"];
export const REGIONS = NAMES.map((name) => `${name}=${name} start..${name} stop`);

export interface Task {
  name: string;
  start_s: number;
  end_s: number;
  current_A: number;
  bytes?: number;
}

export interface NodeSettings {
  seed?: number;
  duration_s?: number;
  uplinkEvery_s?: number;
  uplink_s?: number;
  uplink_A?: number;
}

/** `read` holds `crunch`. `uplink` has a pace of its own, and sometimes overlaps them. */
export function tasksOf(settings: NodeSettings = {}): Task[] {
  const { seed = 1, duration_s = 8, uplinkEvery_s = 0.47, uplink_s = 0.04, uplink_A = 11e-3 } = settings;
  const random = seededRandom(seed);
  const jittered = (period_s: number) => period_s * (0.95 + 0.1 * random.uniform());
  const tasks: Task[] = [];
  for (let time_s = 0.2; time_s < duration_s - 0.3; time_s += jittered(0.3)) {
    tasks.push({ name: "read", start_s: time_s, end_s: time_s + 0.08, current_A: 1e-3 });
    tasks.push({ name: "crunch", start_s: time_s + 0.03, end_s: time_s + 0.055, current_A: 3e-3 });
  }
  for (let time_s = 0.35; time_s < duration_s - 0.3; time_s += jittered(uplinkEvery_s)) {
    tasks.push({ name: "uplink", start_s: time_s, end_s: time_s + uplink_s, current_A: uplink_A });
  }
  return tasks.sort((a, b) => a.start_s - b.start_s);
}

export function samplesOf(tasks: Task[], rate_Hz = 5000) {
  const count = Math.round((Math.max(...tasks.map(({ end_s }) => end_s)) + 0.2) * rate_Hz);
  const [values, digital] = [new Float64Array(count).fill(SLEEP_A), new Uint32Array(count)];
  for (const { name, start_s, end_s, current_A } of tasks) {
    for (let index = Math.round(start_s * rate_Hz); index < Math.round(end_s * rate_Hz); index++) {
      values[index] = (values[index] as number) + current_A;
      digital[index] = (digital[index] as number) | (1 << NAMES.indexOf(name));
    }
  }
  const random = seededRandom(count);
  return { values: values.map((value) => value * (1 + 0.01 * random.normal())), digital, rate_Hz };
}

/** D0, D1 and D2 are high during the tasks, in the order of `NAMES`. */
export function traceOf(tasks: Task[], rate_Hz = 5000): Trace {
  const { values, digital } = samplesOf(tasks, rate_Hz);
  const header = { source: "node.csv", voltage_V: 3, rate_Hz, channels: ["D0", "D1", "D2"] };
  return traceOfChunks({ ...header, quantity: "current" }, [{ start_s: 0, period_s: 1 / rate_Hz, values, digital }]);
}

/** With a region for each task, but for a `leak`. */
export function namedProfile(tasks: Task[]) {
  const regions = tasks
    .filter(({ name }) => name !== "leak")
    .map(({ name, start_s, end_s, bytes }) => ({
      activity: name,
      start_s: Math.round(start_s * 5000) / 5000,
      end_s: Math.round(end_s * 5000) / 5000,
      arguments: bytes === undefined ? undefined : new Map([["bytes", bytes]]),
    }));
  return profileTrace(traceOf(tasks), { annotations: { regions } });
}

export function csvOf(tasks: Task[], sampleRate_Hz = 2000): string {
  const { values, digital, rate_Hz } = samplesOf(tasks, sampleRate_Hz);
  const pins = (index: number) => [0, 1, 2].map((bit) => ((digital[index] as number) >> bit) & 1);
  const rows = Array.from(values, (value, index) => `${index / rate_Hz},${value.toExponential(4)},${pins(index)}\n`);
  return `time_s,current_A,D0,D1,D2\n${rows.join("")}`;
}

/** `line` gets the true time and the text. */
export function logOf(tasks: Task[], line: (time_s: number, text: string) => string): string {
  return tasks
    .flatMap(
      ({ name, start_s, end_s }): Array<[number, string]> => [
        [start_s, `${name} start`],
        [end_s, `${name} stop`],
      ],
    )
    .sort((a, b) => a[0] - b[0])
    .map(([time_s, text]) => `${line(time_s, text)}\n`)
    .join("");
}

/** `00:01:02.345` */
export const clockOf = (time_s: number) => new Date(Math.floor(1000 * time_s)).toISOString().slice(11, 23);

export function zephyrLine(time_s: number, text: string): string {
  const board_s = 17.3 + 0.996 * time_s;
  const micro = String(Math.floor(1e6 * board_s) % 1000).padStart(3, "0");
  return `[${clockOf(board_s)},${micro}] \x1b[0m<inf> node: ${text}\x1b[0m\r`;
}
