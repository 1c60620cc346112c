// How fast `profile` is, on a simulated beacon at 100 kS/s with a regulator's refresh pulses.
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { seededRandom } from "../src/core/random.js";
import type { Profile } from "../src/measurement/profile/types.js";
import { createRecording } from "../src/measurement/trace/recording/writer.js";
import { type Figure, type Suite, timeCommand } from "./figure.js";

const RATE_HZ = 100_000;

/** One second of it. */
function second(seed: number): Float64Array {
  const random = seededRandom(seed);
  const start = 50_000 + random.below(1000);
  return new Float64Array(RATE_HZ).map((_, index) => {
    const into = index - start;
    const event = into < 0 || into >= 300 ? 0 : into < 10 || (into >= 120 && into % 60 < 45) ? 6e-3 : 4e-4;
    return 0.7e-6 + 20e-6 * Math.exp(-(index % 5000) / 250) + event + 0.5e-6 * random.normal();
  });
}

async function figure(folder: string, work: string, seconds: number, target: string): Promise<Figure> {
  const file = join(folder, "beacon.wtrace");
  const header = {
    source: file,
    quantity: "current" as const,
    voltage_V: 3,
    rate_Hz: RATE_HZ,
    channels: [],
    simulated: true,
  };
  const recording = await createRecording(file, header);
  const pieces = Array.from({ length: 7 }, (_, seed) => second(seed));
  for (let start_s = 0; start_s < seconds; start_s++) {
    await recording.append({ start_s, period_s: 1 / RATE_HZ, values: pieces[start_s % pieces.length] as Float64Array });
  }
  await recording.close();
  const timing = timeCommand(["profile", file, "--battery", "220mAh@3V", "--json"], seconds < 100 ? 5 : 1);
  await rm(file);
  const counts = (JSON.parse(timing.out) as Profile).activities.map(({ count }) => count).join();
  if (counts !== String(seconds)) throw new Error(`profile found ${counts} events in place of ${seconds}`);
  return { work, measured: `${timing.seconds.toFixed(2)} s, ${timing.megabytes.toFixed(0)} MB`, target };
}

export const run: Suite = async (folder) => [
  await figure(folder, "`profile`: 12 s at 100 kS/s, whole process", 12, "under 1 s"),
  await figure(folder, "`profile`: an hour", 3600, "under 30 s and 500 MB"),
  await figure(folder, "`profile`: two hours", 7200, "twice that at most"),
];
