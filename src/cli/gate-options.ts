import { type Command, Option } from "commander";
import { WattomataError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";
import { writeWhole } from "../core/output.js";
import { formatCount } from "../core/units.js";
import type { Profile } from "../measurement/profile/types.js";
import type { Budget, BudgetResult } from "../prediction/budget/budget.js";
import type { Comparison } from "../prediction/compare/types.js";
import type { Battery } from "../prediction/predict/battery.js";
import { repeatable } from "./options.js";
import { formatColumns } from "./terminal.js";

export interface GateFlags {
  budget?: string[];
  junit?: string;
  format?: "text" | "markdown";
  json?: boolean;
}

/** The flags with which a command fails a CI job, and reports there. */
export function addGateOptions(command: Command): Command {
  return command
    .option(
      "--budget <condition>",
      'exit with 1 unless it holds: "mean_current < 50 uA", or a file of them',
      repeatable,
    )
    .option("--junit <file>", "also write the verdicts as JUnit XML")
    .addOption(
      new Option("--format <name>", "how to print (default: text)").choices(["text", "markdown"]).conflicts("json"),
    )
    .option("--json", "print the result as JSON");
}

export async function budgetsOf({ budget }: GateFlags, observer: Observer): Promise<Budget[]> {
  return budget ? (await import("../prediction/budget/budget.js")).readBudgets(budget, observer) : [];
}

export async function checkProfiles(
  budgets: readonly Budget[],
  profiles: readonly Profile[],
  battery: Battery | undefined,
  observer: Observer,
): Promise<BudgetResult[]> {
  if (budgets.length === 0) return [];
  const { checkBudgets } = await import("../prediction/budget/budget.js");
  const { profileFigures } = await import("../prediction/budget/figures.js");
  return profiles.flatMap((profile) =>
    checkBudgets(budgets, profileFigures(profile, battery), profile.source, observer),
  );
}

/** No text, or one table. */
export async function formatBudgets(results: readonly BudgetResult[]): Promise<string[]> {
  return results.length > 0 ? [formatColumns((await import("../output/comparison.js")).budgetRows(results), [2])] : [];
}

/** Call it once the result is printed. It writes the JUnit file, and throws if the gate has failed. */
export async function enforceGate(
  { junit }: GateFlags,
  results: readonly BudgetResult[],
  comparison?: Comparison,
): Promise<void> {
  if (junit !== undefined)
    await writeWhole(junit, (await import("../output/junit.js")).formatJUnit(comparison, results));
  const [regressions, broken] = [comparison?.regressions ?? 0, results.filter(({ holds }) => !holds).length];
  const faults = [
    regressions > 0 && formatCount(regressions, "regression"),
    broken > 0 && formatCount(broken, "broken budget"),
  ];
  if (regressions + broken > 0)
    throw new WattomataError(`the gate failed, with ${faults.filter(Boolean).join(" and ")}`);
}
