import type { Command } from "commander";
import { formatCount, formatDuration } from "../../core/units.js";
import { readAutomaton } from "../../device/automaton/read.js";
import { compileProgram } from "../../device/firmware/compile.js";
import type { ProgramOptions } from "../../device/firmware/program.js";
import type { Coverage } from "../../device/plan/coverage.js";
import { planRuns } from "../../device/plan/plan.js";
import type { PlanOptions } from "../../device/plan/types.js";
import { examples } from "../options.js";
import { addPlanOptions, planOptionsOf } from "../plan-options.js";
import { formatColumns, print, printData, terminalObserver } from "../terminal.js";

const COVERAGE_TITLES: ReadonlyArray<[keyof Coverage, string]> = [
  ["edges", "edges"],
  ["argumentValues", "argument values"],
  ["pairs", "pairs of parameter values"],
];

async function programOptionsIn(benchFile: string | undefined): Promise<ProgramOptions> {
  if (benchFile === undefined) return {};
  const { programOptionsOf, readBench } = await import("../../measurement/bench/read.js");
  return programOptionsOf(await readBench(benchFile, terminalObserver()));
}

async function plan(file: string, options: PlanOptions & { bench?: string; json?: boolean }): Promise<void> {
  const observer = terminalObserver();
  const automaton = await readAutomaton(file, observer);
  const { runs, coverage } = planRuns(automaton, planOptionsOf(options), observer);
  const { calls, duration_s } = compileProgram(automaton, { runs }, await programOptionsIn(options.bench));
  if (options.json)
    return printData(
      `${JSON.stringify({ calls, benchTime_s: duration_s, coverage, runs, warnings: observer.warnings })}\n`,
    );
  print(
    `${formatCount(calls, "call")} in ${formatCount(runs.length, "run")}, about ${formatDuration(duration_s)} on the bench`,
  );
  const rows = COVERAGE_TITLES.map(([kind, title]) => [
    `  ${title}`,
    `${coverage[kind].covered} of`,
    `${coverage[kind].reachable}`,
  ]);
  print(formatColumns(rows, [1, 2]));
}

export function define(command: Command): void {
  addPlanOptions(command.argument("<dfa>", "the automaton"))
    .option("--bench <file>", "take the bench time from this bench's settings")
    .option("--json", "print the runs and the figures as JSON")
    .addHelpText(
      "after",
      examples("wattomata plan radio.dfa", "wattomata plan radio.dfa --strategy full --calls write --json"),
    )
    .action(plan);
}
