import type { Command } from "commander";
import { readAutomaton } from "../../automaton/read.js";
import { planRuns } from "../../plan/plan.js";
import type { PlanOptions } from "../../plan/types.js";
import { examples } from "../options.js";
import { addPlanOptions, planOptionsOf } from "../plan-options.js";
import { printJson, terminalObserver } from "../terminal.js";

async function plan(file: string, options: PlanOptions & { json?: boolean }): Promise<void> {
  const observer = terminalObserver();
  const automaton = await readAutomaton(file, observer);
  printJson(planRuns(automaton, planOptionsOf(options), observer));
}

export function define(command: Command): void {
  addPlanOptions(command.argument("<dfa>", "the automaton"))
    .option("--json", "print the runs and the figures as JSON")
    .addHelpText(
      "after",
      examples("wattomata plan radio.dfa", "wattomata plan radio.dfa --strategy full --calls write --json"),
    )
    .action(plan);
}
