import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { at, range } from "../src/core/arrays.js";
import { seededRandom } from "../src/core/random.js";
import type { Samples } from "../src/model/dataset/types.js";
import { type Figure, type Suite, timeCommand } from "./figure.js";
import { sampleConfigurable } from "./fit/configurable.js";
import { LAWS, sampleLaw } from "./fit/laws.js";
import { sampleProductLine } from "./fit/product-line.js";

const LOGGED = ["transfer", "beacon", "conversion", "modes", "leakage", "saturation", "glitches", "constant"] as const;

function logLines(): string[] {
  return LOGGED.flatMap((name) => {
    const { parameters, rows, values } = sampleLaw(LAWS[name], { seed: 1, share: 0.53 }).samples;
    const pairs = rows.map((row) => parameters.map((parameter, index) => `${parameter}=${row[index]}`).join(" "));
    return pairs.map((text, row) => `[::] ${name} | ${text} | y=${values[row]}\n`);
  });
}

/** Ten parameters, of which two are continuous, one is a category and five do not matter. No configuration repeats. */
function longTable(count: number): Samples {
  const random = seededRandom(1);
  const draws = range(count).map(() => ({
    bytes: 1 + random.below(1500),
    celsius: Math.round(1250 * random.uniform()) / 10 - 40,
    mhz: random.pick([1, 2, 4, 8, 16, 32]),
    mode: random.pick(["dma", "irq", "poll"]),
    volts: random.pick([1.8, 2.5, 3, 3.3]),
    others: range(5).map((index) => random.below(2 + 3 * index)),
  }));
  return {
    parameters: ["bytes", "celsius", "mhz", "mode", "volts", ...range(5).map((index) => `other${index}`)],
    rows: draws.map(({ bytes, celsius, mhz, mode, volts, others }) => [bytes, celsius, mhz, mode, volts, ...others]),
    values: draws.map(({ bytes, celsius, mhz, mode, volts }) => {
      const transfer = ((mode === "dma" ? 2 : 5) * bytes * volts ** 2) / mhz;
      return (40 + transfer + 3 * volts * Math.exp(celsius / 30)) * (1 + 0.01 * random.normal());
    }),
  };
}

/** Two thirds of a radio's grid, measured once. Short packets are padded, and the power follows no curve. */
function radioTable(): Samples {
  const random = seededRandom(1);
  const milliwatts = new Map([
    [-30, 41],
    [0, 57],
    [10, 104],
  ]);
  const grid = [8, 32, 64, 128, 512, 1024].flatMap((bytes) =>
    [...milliwatts].flatMap(([dbm, power]) => [1.2, 38.4, 250].map((rate) => ({ bytes, dbm, power, rate }))),
  );
  const measured = random.shuffled(grid).slice(0, 36);
  return {
    parameters: ["bytes", "dbm", "rate"],
    rows: measured.map(({ bytes, dbm, rate }) => [bytes, dbm, rate]),
    values: measured.map(({ bytes, power, rate }) => {
      const packets = Math.ceil(bytes / 32);
      return (90 * packets - 70 + (8 * (bytes + 15 * packets) * power) / rate) * (1 + 0.002 * random.normal());
    }),
  };
}

function tableFigure(
  work: string,
  { parameters, rows, values }: Samples,
  folder: string,
  target = "30 s, 1000 MB",
): Figure {
  const file = join(folder, "table.csv");
  const lines = [[...parameters, "y"], ...rows.map((row, index) => [...row, at(values, index)])];
  writeFileSync(file, lines.map((line) => `${line.join(",")}\n`).join(""));
  const { seconds, megabytes } = timeCommand(["fit", file, "--observe", "y", "-o", join(folder, "model.json")]);
  return { work, measured: `${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`, target };
}

function logFigure(folder: string): Figure {
  const file = join(folder, "laws.log");
  const lines = logLines();
  writeFileSync(file, lines.join(""));
  const { seconds } = timeCommand(["fit", file, "--cross-validate", "kfold:10", "-o", join(folder, "model.json")], 3);
  return {
    work: `\`fit --cross-validate kfold:10\`, ${LOGGED.length} laws in a log of ${lines.length} lines`,
    measured: `${seconds.toFixed(1)} s`,
    target: "3.4 s",
    peer: "dfatool d9a4c68: 34.6 s (quoted, for another log of this size on two cores)",
  };
}

export const run: Suite = async (folder) => {
  const line = { options: 1000, interactions: 20, builds: 2000 };
  return [
    tableFigure("`fit`, 36 rows with 3 parameters", radioTable(), folder, "1.5 s"),
    logFigure(folder),
    tableFigure("`fit`, 1,300 rows with 33 parameters that interact", sampleConfigurable(1300, 31, 1), folder),
    tableFigure("`fit`, 8,000 such rows", sampleConfigurable(8000, 31, 1), folder),
    tableFigure("`fit`, 100,000 rows with 10 parameters", longTable(100_000), folder),
    tableFigure("`fit`, 2,000 rows with 1,000 booleans, exact sums", sampleProductLine(line, 1), folder),
    tableFigure("`fit`, the same with noise", sampleProductLine({ ...line, padding: 31 }, 1), folder),
  ];
};
