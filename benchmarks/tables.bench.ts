// How well the default model predicts real devices in configurations that it did not see. The tables are public, and
// not part of this project: put them, or clones of their repositories, into the folder that WATTOMATA_TABLES names.
// The learners were tuned with these tables at hand.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { at, range } from "../src/core/arrays.js";
import { seededRandom } from "../src/core/random.js";
import { mean, median } from "../src/core/statistics.js";
import { formatPercent } from "../src/core/units.js";
import { cellsOf } from "../src/model/cells.js";
import { readDataset } from "../src/model/dataset/read/inputs.js";
import type { DataOptions, Samples } from "../src/model/dataset/types.js";
import { fitSamples } from "../src/model/fit/fit.js";
import { validateFold } from "../src/model/fit/parallel/task.js";
import type { Figure, Suite } from "./figure.js";

interface PublicTable {
  file: string;
  repository: string;
  /** How many configurations are fitted. The others are predicted. */
  fitted: number;
  options: DataOptions;
}

/** The smallest tables leave seven rows a split, too few for a share that is covered. */
const SPLITS = 20;

const radio = (name: string, third: string, fitted: number): PublicTable => ({
  file: `${name}_tx.csv`,
  repository: "github.com/victorstoica114/ESP32-C3_Radio",
  fitted,
  options: { observe: ["energy_total_uJ_mean"], parameter: ["payload_bytes", "tx_power_dbm", third] },
});

const software = (name: string, energy: string, ignore: string[], fitted: number): PublicTable => ({
  file: `${name}.csv`,
  repository: "github.com/timm/moot",
  fitted,
  options: { observe: [energy], ignore },
});

const TABLES = [
  radio("nrf24l01", "bit_rate_kbps", 20),
  radio("cc1101_v2_868", "bit_rate_kbps", 36),
  radio("ra01h_sx1276", "spreading_factor", 20),
  radio("hc12", "bit_rate_kbps", 20),
  radio("ebyte_e79_400dm2005s", "rf_profile", 84),
  software("SS-M", "Benchmark-energy-", ["Benchmark-time-", "Benchmark-cpu-"], 100),
  software("SS-Q", "Energy-", ["Performance-", "Cpu-"], 273),
];

function scoreOf(samples: Samples, fitted: number, seed: number): Record<"error" | "halfWidth" | "coverage", number> {
  const heldOut = seededRandom(seed).shuffled(cellsOf(samples).rowsOf).slice(fitted).flat();
  const results = validateFold(samples, heldOut, fitSamples).map(({ row, value, low = value, high = value }) => {
    const measured = at(samples.values, row);
    const isCovered = low <= measured && measured <= high;
    return { error: Math.abs(value / measured - 1), halfWidth: (high - low) / 2 / measured, isCovered };
  });
  return {
    error: mean(results.map(({ error }) => error)),
    halfWidth: median(results.map(({ halfWidth }) => halfWidth)),
    coverage: mean(results.map(({ isCovered }) => Number(isCovered))),
  };
}

async function figureOf({ file, repository, fitted, options }: PublicTable, paths: string[]): Promise<Figure> {
  const work = `\`${file}\`, ${fitted} configurations fitted`;
  const path = paths.find((one) => basename(one) === file);
  if (!path) return { work, measured: `not run: get it from ${repository}, and set WATTOMATA_TABLES to its folder` };
  const samples = at(at((await readDataset([path], options)).subjects, 0).attributes, 0);
  const scores = range(SPLITS).map((split) => scoreOf(samples, fitted, split + 1));
  const error = formatPercent(median(scores.map((score) => score.error)));
  const halfWidth = formatPercent(median(scores.map((score) => score.halfWidth)), 1);
  const coverage = formatPercent(mean(scores.map((score) => score.coverage)), 0);
  return { work, measured: `error ${error}, interval ±${halfWidth} covers ${coverage}` };
}

export const run: Suite = async () => {
  const folder = process.env.WATTOMATA_TABLES;
  const paths = folder ? readdirSync(folder, { recursive: true }).map((path) => join(folder, String(path))) : [];
  const figures: Figure[] = [];
  for (const table of TABLES) figures.push(await figureOf(table, paths.sort()));
  return figures;
};
