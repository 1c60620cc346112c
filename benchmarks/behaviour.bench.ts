import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { range } from "../src/core/arrays.js";
import { seededRandom } from "../src/core/random.js";
import { formatCount, formatDuration } from "../src/core/units.js";
import { type Suite, timeCommand } from "./figure.js";

const RUNS = 1000;
const CHUNK = 28;

export const run: Suite = async (folder) => {
  const random = seededRandom(1);
  const lines = range(RUNS).flatMap(() => {
    const [size, secure] = [1 + random.below(200 * CHUNK), random.below(2)];
    const writes = range(Math.ceil(size / CHUNK)).map((pass) => {
      const bytes = Math.min(CHUNK, size - CHUNK * pass);
      return `[::] write @ a.c:2 | bytes=${bytes} | latency_us=${((100 + 8 * bytes) * (1 + 0.01 * random.normal())).toFixed(1)}`;
    });
    const handshake = secure ? ["[::] handshake @ a.c:1 | | latency_us=900"] : [];
    return [`[>>] upload | size=${size} secure=${secure}`, ...handshake, ...writes, "[<<] upload |"];
  });
  const file = join(folder, "runs.log");
  writeFileSync(file, `${lines.join("\n")}\n`);
  const { seconds } = timeCommand(["fit", file, "-o", join(folder, "model.json")]);
  const work = `\`fit\`, ${formatCount(RUNS, "logged run")} of ${formatCount(lines.length - 2 * RUNS, "call")} in all, with validated behaviour`;
  return [{ work, measured: formatDuration(seconds) }];
};
