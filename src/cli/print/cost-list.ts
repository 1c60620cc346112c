import type { CostList, OptionCost } from "../../model/kconfig/costs.js";
import { formatColumns } from "../terminal.js";

const MAX_NAMED = 100;

function namesLine(title: string, names: readonly string[]): string[] {
  const more = names.length > MAX_NAMED ? `, and ${names.length - MAX_NAMED} more` : "";
  return names.length > 0 ? [`${title}: ${names.slice(0, MAX_NAMED).join(", ")}${more}`] : [];
}

function costRows(title: string, costs: readonly OptionCost[]): string[][] {
  return costs.map(({ condition, cost }, index) => [
    index === 0 ? title : "",
    condition,
    cost.startsWith("−") ? cost : `+${cost}`,
  ]);
}

/** `isExact` says whether the model gives every observation; if not, a small cost may hide in its error. */
export function costListLines(
  { base, options, interactions, free, included, unexplored }: CostList,
  isExact: boolean,
): string[] {
  const rows = [
    ["base", "", base.map(({ cost }) => cost).join(" + ") || "0"],
    ...costRows("options", options),
    ...costRows("interactions", interactions),
  ];
  return [
    ...formatColumns(rows).split("\n"),
    ...namesLine(isExact ? "cost nothing" : "cost nothing, within the model's error", free),
    ...namesLine("only ever changed with another option, whose cost includes theirs", included),
    ...namesLine("never varied", unexplored),
  ];
}
