import type { Warning } from "../core/observer.js";
import { formatDuration, formatPercent, formatQuantity } from "../core/units.js";
import type { Profile } from "../measurement/profile/types.js";
import type { BudgetResult } from "../prediction/budget/budget.js";
import { markdownNotes, markdownTable } from "./comparison.js";
import { markdownText } from "./markdown-text.js";

function section({ source, simulated, duration_s, mean_current_A, charge_C, activities, states }: Profile): string[] {
  const mean = (own_C: number): string[] => [
    formatQuantity(own_C / duration_s, "A"),
    formatPercent(own_C / charge_C, 1),
  ];
  const rows = [
    ["", "count", "rate", "own charge of one", "mean current", "share"],
    ...activities.map(({ name, count, rate_Hz, per_event, own_charge_C }) => [
      name,
      String(count),
      rate_Hz === undefined ? "" : formatQuantity(rate_Hz, "Hz"),
      formatQuantity(per_event.own_charge_C.mean, "C"),
      ...mean(own_charge_C),
    ]),
    ...states.map((state) => [state.name, "", "", "", ...mean(state.charge_C)]),
  ];
  const summary = `${source}${simulated ? " (simulated)" : ""}: ${formatQuantity(mean_current_A, "A")} over ${formatDuration(duration_s)}.`;
  return [markdownText(summary), markdownTable(rows, [1, 2, 3, 4, 5])];
}

/** For a pull request. */
export function profilesAsMarkdown(
  profiles: readonly Profile[],
  budgets: readonly BudgetResult[],
  warnings: readonly Warning[],
): string {
  return `${[...profiles.flatMap(section), ...markdownNotes(budgets, warnings)].join("\n\n")}\n`;
}
