import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { packagePath } from "../../src/core/package-path.js";
import { readEvents } from "../../src/device/firmware/events-file.js";
import type { Link } from "../../src/index.js";
import { readModel } from "../../src/model/file/read.js";
import { succeed } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { ratio } from "../workflow/devices.js";
import { onSocket } from "./support/ports.js";

const HEATER = `
codegen: { dwell: 300 ms, reset: [";"] }
transition:
  init: { dst: COLD, duration: 20 ms }
  heat: { src: [COLD], dst: HOT, duration: 20 ms }
  cool: { src: [HOT], dst: COLD, duration: 20 ms }`;
const MICROAMPERES = { init: 1500, heat: 9000, cool: 1500, call: 20_000, pulse: 6000 };

/** The manual's logger. On `S` it sends `first`, and then the idle current until `X`. */
function logger(first: Int32Array): Link {
  let next: Int32Array | undefined;
  return {
    name: "logger",
    async write(keys) {
      next = keys.includes("S".charCodeAt(0)) ? first : undefined;
    },
    async read() {
      await sleep(10);
      const samples = next;
      next &&= new Int32Array(50).fill(MICROAMPERES.init);
      return samples && new Uint8Array(samples.buffer);
    },
    close: async () => {},
  };
}

/** What the logger sees of the heater, from the events of an earlier run of the same plan. */
async function heaterSamples(cwd: string) {
  await succeed(["measure", "heater.dfa", "--bench", "bench.yaml", "-o", "timed"], cwd);
  const events = await readEvents(join(cwd, "timed", "round-1", "batch-1", "events.csv"));
  const samples = new Int32Array(1000 * Math.ceil(events.at(-1).time.end_s + 1)).fill(MICROAMPERES.init);
  let level = MICROAMPERES.init;
  for (const { kind, call, time } of events) {
    if (kind === "call" || kind === "reset") level = MICROAMPERES[call ?? "init"];
    const [start, end] = [time.start_s, time.end_s].map((time_s) => Math.round(1000 * time_s));
    samples.fill(level, start).fill(level + (MICROAMPERES[kind] ?? 0), start, end);
  }
  return samples;
}

it("runs the manual's examples of a user's own meter", async () => {
  const bench = "simulation: { jitter: 0, clock_error: 0, wander: 0 }";
  const cwd = scratchFolder({ "heater.dfa": HEATER, "bench.yaml": bench });
  const samples = await heaterSamples(cwd);
  const ports = [await onSocket(logger(new Int32Array(1).fill(1500))), await onSocket(logger(samples))];
  const manual = readFileSync(packagePath("docs", "own-meter.md"), "utf8");
  const code = [...manual.matchAll(/```ts\n(.*?)```/gs)]
    .map(([, example], index) => example.replace("/dev/ttyUSB0", ports[index].port))
    .join("")
    .replaceAll('"wattomata"', () => JSON.stringify(packagePath("src", "index.ts")))
    .replace(/"(logger\.wtrace|heater|heater\.dfa|bench\.yaml)"/g, (_, name) => JSON.stringify(join(cwd, name)));
  await import(join(scratchFolder({ "example.ts": code }), "example.ts"));

  const summary = JSON.parse((await succeed(["trace", "info", "logger.wtrace", "--json"], cwd)).out);
  expect(summary).toMatchObject({ samples: 2000, energy_J: expect.closeTo(2 * 3.3 * 1.5e-3, 8) });
  const model = await readModel(join(cwd, "heater"));
  expect(ratio(model, "HOT", "power_W", 3.3 * 9e-3)).toBeCloseTo(1, 2);
  expect(ratio(model, "heat", "energy_J", 3.3 * 29e-3 * 20e-3)).toBeCloseTo(1, 1);
});
