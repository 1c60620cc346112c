import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { range } from "../src/core/arrays.js";
import { formatCsv } from "../src/core/csv.js";
import { seededRandom } from "../src/core/random.js";
import { formatDuration } from "../src/core/units.js";
import { formatSegments } from "../src/measurement/segment/segments-file.js";
import type { Segment } from "../src/measurement/segment/types.js";
import { type Figure, type Suite, timeCommand, timeProgram } from "./figure.js";

const CALLS = 40;
const LENGTHS = [4, 8, 16, 32];
const RATES = [250, 500, 1000];

function writeDevice(folder: string): void {
  const random = seededRandom(1);
  const segments = range(CALLS).flatMap((call) =>
    [...RATES, ...RATES].flatMap((rate) =>
      LENGTHS.map((length): Segment => {
        const duration_s = (130e-6 + (0.008 * (length + call)) / rate) * (1 + 0.01 * random.normal());
        const settings = { parameters: new Map([["rate", rate]]), arguments: new Map([["length", length]]) };
        return {
          kind: "transition",
          name: `call${call}`,
          event: 1,
          start_s: 0,
          duration_s,
          energy_J: 0.03 * duration_s,
          ...settings,
        };
      }),
    ),
  );
  const calls = range(CALLS).map((call) => `  call${call}: { arguments: [{ name: length, values: [${LENGTHS}] }] }\n`);
  writeFileSync(join(folder, "device.dfa"), `parameters: [rate]\ntransition:\n${calls.join("")}`);
  writeFileSync(join(folder, "segments.csv"), formatSegments(segments));
  writeFileSync(
    join(folder, "asked.csv"),
    formatCsv(
      ["length", "rate"],
      RATES.flatMap((rate) => LENGTHS.map((length) => [length, rate])),
    ),
  );
}

function timeEval(folder: string): Figure {
  writeDevice(folder);
  const model = join(folder, "model.json");
  timeCommand(["fit", join(folder, "segments.csv"), "--dfa", join(folder, "device.dfa"), "-o", model]);
  const { seconds } = timeCommand(["eval", model, join(folder, "asked.csv")], 5);
  return {
    work: `\`eval\`, a model of ${CALLS} calls, 12 configurations`,
    measured: formatDuration(seconds),
    target: "300 ms",
  };
}

function timeReading(folder: string, rows: number, columns: number, levels: number): Figure {
  const random = seededRandom(1);
  const file = join(folder, "table.csv");
  const header = [...range(columns).map((column) => `p${column}`), "y"];
  writeFileSync(
    file,
    formatCsv(
      header,
      range(rows).map(() => [...range(columns).map(() => random.below(levels)), random.uniform()]),
    ),
  );
  const { seconds, megabytes } = timeCommand(["fit", file, "--observe", "y", "--info"], 2);
  const pandas = timeProgram(
    "/usr/bin/python3",
    ["-c", "import sys, pandas; pandas.read_csv(sys.argv[1]).describe()", file],
    2,
  );
  return {
    work: `\`fit --info\`, ${rows} rows of ${columns} parameters`,
    measured: `${formatDuration(seconds)}, ${Math.round(megabytes)} MB`,
    peer: pandas && `pandas read_csv and describe: ${formatDuration(pandas.seconds)}`,
  };
}

export const run: Suite = async (folder) => [
  timeEval(folder),
  timeReading(folder, 100_000, 10, 20),
  timeReading(folder, 2000, 1000, 2),
];
