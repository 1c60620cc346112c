import type { Command } from "commander";
import { UsageError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { writeWhole } from "../../core/output.js";
import { refuseOverwriting, refuseReplacingData } from "../../core/overwrite.js";
import type { BudgetResult } from "../../prediction/budget/budget.js";
import type { Comparison } from "../../prediction/compare/types.js";
import { type InputFlags, readInputs } from "../compare-inputs.js";
import {
  addGateOptions,
  budgetsOf,
  checkProfiles,
  enforceGate,
  formatBudgets,
  type GateFlags,
} from "../gate-options.js";
import { addNameAliases } from "../name-option.js";
import { examples, percentage, repeatable } from "../options.js";
import { addProfileOptions, filesNamedBy } from "../profile-options.js";
import { formatColumns, print, printData, printJson, terminalObserver } from "../terminal.js";
import { addBatteryOptions, type BatteryFlags, batteryOf, splitName } from "../workload-options.js";

interface Flags extends InputFlags, GateFlags, BatteryFlags {
  failAbove?: number;
  runNoise?: number;
  only?: string[];
  higherIsBetter?: string[];
  plot?: string;
}

const PLOT_WIDTH = 720;
const PLOT_ROW = 22;
const PLOT_MARGIN = 120;

async function writePlot(comparison: Comparison, file: string): Promise<void> {
  const { chartOf } = await import("../../output/comparison.js");
  const { renderChart } = await import("../../output/plot/svg.js");
  const height = PLOT_MARGIN + PLOT_ROW * comparison.changes.length;
  await writeWhole(file, renderChart(chartOf(comparison), { width: PLOT_WIDTH, height, standalone: true }).source);
}

/** The budgets are for the variants. The baseline may be older than they are. */
async function gate(texts: string[], flags: Flags, observer: Observer): Promise<[Comparison, BudgetResult[]]> {
  const { readWorkload } = await import("../../prediction/workload/read.js");
  const options = {
    ...flags,
    workload: flags.workload === undefined ? undefined : await readWorkload(flags.workload, observer),
  };
  const [budgets, battery] = [await budgetsOf(flags, observer), batteryOf(flags, observer)];
  const inputs = await readInputs(texts, flags, observer);
  if ("profiles" in inputs) {
    const { compareProfiles } = await import("../../prediction/compare/profiles.js");
    const checked = inputs.profiles.slice(1).flatMap(({ runs }) => runs);
    return [
      compareProfiles(inputs.profiles, options, observer),
      await checkProfiles(budgets, checked, battery, observer),
    ];
  }
  const comparison = (await import("../../prediction/compare/compare.js")).compareModels(
    inputs.models,
    options,
    observer,
  );
  const { checkBudgets } = await import("../../prediction/budget/budget.js");
  const { changeFigures } = await import("../../prediction/budget/figures.js");
  return [
    comparison,
    comparison.variants.flatMap((name) => checkBudgets(budgets, changeFigures(comparison, name), name)),
  ];
}

async function compare(texts: string[], flags: Flags): Promise<void> {
  if (flags.plot !== undefined && !/\.svg$/i.test(flags.plot)) {
    throw new UsageError("--plot writes SVG", { nextStep: "End its name in .svg." });
  }
  const read = [
    ...texts.map((text) => splitName(text).path),
    ...filesNamedBy(flags),
    flags.workload,
    ...(flags.budget ?? []),
  ];
  refuseOverwriting(read, [flags.plot, flags.junit]);
  refuseReplacingData([flags.junit]);
  const observer = terminalObserver();
  const [comparison, results] = await gate(texts, flags, observer);
  if (flags.plot !== undefined) await writePlot(comparison, flags.plot);
  const { formatMarkdown, NUMBER_COLUMNS, rowsOf, summaryOf } = await import("../../output/comparison.js");
  const tables = comparison.variants.map((variant) => formatColumns(rowsOf(comparison, variant), NUMBER_COLUMNS));
  if (flags.json) printJson({ ...comparison, budgets: flags.budget && results, warnings: observer.warnings });
  else if (flags.format === "markdown") printData(formatMarkdown(comparison, results, observer.warnings));
  else print([...tables, ...(await formatBudgets(results)), summaryOf(comparison)].join("\n\n"));
  await enforceGate(flags, results, comparison);
}

export function define(command: Command): void {
  command
    .argument(
      "<inputs...>",
      "traces, profiles, models, logs or tables, the baseline first; NAME=PATH joins runs by name",
    )
    .option("--fail-above <percent>", "exit with 1 if something is worse by more than this, such as 5%", percentage)
    .option("--run-noise <percent>", "how much two runs differ by chance, at least (default: 1%)", percentage)
    .option("--workload <workload>", "also compare this workload's totals: a file, or the text itself")
    .option("--only <names>", "subjects or attributes, as in write,power_W or workload.energy_J", repeatable)
    .option("--higher-is-better <names>", "attributes such as a throughput", repeatable)
    .option("--observe <columns>", "a table's measured columns", repeatable)
    .option("--plot <file>", "also draw the ratios, as SVG");
  addGateOptions(addNameAliases(command, "only"));
  addBatteryOptions(addProfileOptions(command.optionsGroup("For traces, as in profile:")))
    .addHelpText(
      "after",
      examples(
        "wattomata compare main.ppk2 branch.ppk2 --voltage 3V --fail-above 10% --junit energy.xml",
        "wattomata compare before/model.json after/model.json --plot ratios.svg",
        "wattomata compare main=run1 main=run2 branch=run3 --fail-above 5% --format markdown",
      ),
    )
    .action(compare);
}
