import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { range } from "../src/core/arrays.js";
import { packagePath } from "../src/core/package-path.js";
import { formatCount, formatDuration } from "../src/core/units.js";
import { type Figure, type Suite, timeCommand } from "./figure.js";

const STATES = 2000;
const LINES = 330_000;

/** A ring of states, each with a call of its own. */
function ringAutomaton(): string {
  const name = (index: number): string => (index % STATES === 0 ? "UNINITIALIZED" : `S${index}`);
  const states = range(STATES).map((index) => `  ${name(index)}: { power: ${index + 1} uW }`);
  const calls = range(STATES).map(
    (index) => `  go${index}: { src: [${name(index)}], dst: ${name(index + 1)}, duration: 1 ms, energy: 1 uJ }`,
  );
  return ["state:", ...states, "transition:", ...calls, ""].join("\n");
}

export const run: Suite = async (folder) => {
  const timed = (work: string, name: string, text: string, args: (file: string) => string[]): Figure => {
    writeFileSync(join(folder, name), text);
    const { seconds, megabytes } = timeCommand(args(join(folder, name)));
    return { work, measured: `${formatDuration(seconds)}, ${Math.round(megabytes)} MB` };
  };
  const lines = range(LINES).map((line) => `write(${10 + (line % 20)}); wait(${10 + (line % 90)} ms)`);
  return [
    timed(`\`export --format c\`, ${formatCount(STATES, "state")}`, "ring.dfa", ringAutomaton(), (file) => [
      "export",
      file,
      "--format",
      "c",
      "-o",
      join(folder, "ring.h"),
    ]),
    timed(
      `\`predict\`, ${formatCount(2 * LINES, "statement")} in 7.6 MB`,
      "long.workload",
      `init\n${lines.join("\n")}\n`,
      (file) => ["predict", packagePath("dfa", "demo-radio.dfa"), file],
    ),
    timed(
      "`predict --battery`, 7.4 MB of waits that all differ, and then a period",
      "setup.workload",
      `init\n${range(268_000)
        .map((line) => `write(${10 + (line % 20)}); wait(${(10 + line / 1000).toFixed(3)} ms)\n`)
        .join("")}every 1 s { write(16) }\n`,
      (file) => ["predict", packagePath("dfa", "demo-radio.dfa"), file, "--battery", "220mAh@3V"],
    ),
  ];
};
