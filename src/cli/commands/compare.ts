import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { groupBy } from "../../core/arrays.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import { keepingWarnings, type Observer } from "../../core/observer.js";
import { writeWhole } from "../../core/output.js";
import { formatCount } from "../../core/units.js";
import type { Model } from "../../model/types.js";
import type { Comparison, Variant } from "../../prediction/compare/types.js";
import { examples, percentage, repeatable } from "../options.js";
import { formatColumns, print, printData, printJson, terminalObserver } from "../terminal.js";
import { splitName } from "../workload-options.js";

interface Flags {
  failAbove?: number;
  runNoise?: number;
  only?: string[];
  higherIsBetter?: string[];
  workload?: string;
  observe?: string[];
  format?: "text" | "markdown";
  plot?: string;
  json?: boolean;
}

const PLOT_WIDTH = 720;
const PLOT_ROW = 22;
const PLOT_MARGIN = 120;

async function readVariants(inputs: string[], { observe }: Flags, observer: Observer): Promise<Variant[]> {
  const { readRun } = await import("../../prediction/compare/read.js");
  const named = inputs.map(splitName).map(({ name, path }, index) => ({
    name: name ?? (inputs.indexOf(path) < index ? `${path} (${index + 1})` : path),
    path,
  }));
  const variants: Variant[] = [];
  for (const [name, same] of groupBy(named, (input) => input.name)) {
    if (new Set(same.map(({ path }) => resolve(path))).size < same.length) {
      throw new UsageError(`${name} has the same run twice`, { nextStep: "Name each run once." });
    }
    const runs: Model[] = [];
    for (const { path } of same) runs.push(await readRun(path, { observe }, observer));
    variants.push({ name, runs });
  }
  return variants;
}

async function writePlot(comparison: Comparison, file: string): Promise<void> {
  const { chartOf } = await import("../../output/comparison.js");
  const { renderChart } = await import("../../output/plot/svg.js");
  const height = PLOT_MARGIN + PLOT_ROW * comparison.changes.length;
  await writeWhole(file, renderChart(chartOf(comparison), { width: PLOT_WIDTH, height, standalone: true }).source);
}

async function compare(inputs: string[], flags: Flags): Promise<void> {
  if (flags.plot !== undefined && !/\.svg$/i.test(flags.plot)) {
    throw new UsageError("--plot writes SVG", { nextStep: "End its name in .svg." });
  }
  const { compareModels } = await import("../../prediction/compare/compare.js");
  const { formatMarkdown, NUMBER_COLUMNS, rowsOf, summaryOf } = await import("../../output/comparison.js");
  const { readWorkload } = await import("../../prediction/workload/read.js");
  const observer = keepingWarnings(terminalObserver());
  const workload = flags.workload === undefined ? undefined : await readWorkload(flags.workload);
  const comparison = compareModels(await readVariants(inputs, flags, observer), { ...flags, workload }, observer);
  if (flags.plot !== undefined) await writePlot(comparison, flags.plot);
  const tables = comparison.variants.map((variant) => formatColumns(rowsOf(comparison, variant), NUMBER_COLUMNS));
  if (flags.json) printJson({ ...comparison, warnings: observer.warnings });
  else if (flags.format === "markdown") printData(formatMarkdown(comparison));
  else print([...tables, summaryOf(comparison)].join("\n\n"));
  if (comparison.regressions > 0)
    throw new WattomataError(`the gate failed, with ${formatCount(comparison.regressions, "regression")}`);
}

export function define(command: Command): void {
  command
    .argument("<inputs...>", "models, measurements, logs or tables, the baseline first; NAME=PATH joins runs by name")
    .option("--fail-above <percent>", "exit with 1 if something is worse by more than this, such as 5%", percentage)
    .option("--run-noise <percent>", "how much two runs differ by chance, at least (default: 1%)", percentage)
    .option("--workload <workload>", "also compare this workload's totals: a file, or the text itself")
    .option("--only <names>", "subjects or attributes, as in write,power_W or workload.energy_J", repeatable)
    .option("--higher-is-better <names>", "attributes such as a throughput", repeatable)
    .option("--observe <columns>", "a table's measured columns", repeatable)
    .addOption(
      new Option("--format <name>", "how to print (default: text)").choices(["text", "markdown"]).conflicts("json"),
    )
    .option("--plot <file>", "also draw the ratios, as SVG")
    .option("--json", "print the result as JSON")
    .addHelpText(
      "after",
      examples(
        "wattomata compare before/model.json after/model.json --plot ratios.svg",
        "wattomata compare main=run1 main=run2 branch=run3 --fail-above 5% --format markdown",
      ),
    )
    .action(compare);
}
