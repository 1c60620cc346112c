import { extent, mean } from "../../core/statistics.js";
import { formatQuantity } from "../../core/units.js";
import type { WarnOfDataset } from "./types.js";

/** Readings of one supply differ by less than this share. */
const TOLERANCE = 0.02;

export function suppliesDiffer(a_V: number, b_V: number): boolean {
  return Math.abs(a_V - b_V) > TOLERANCE * Math.max(Math.abs(a_V), Math.abs(b_V));
}

/** The supply voltage of the inputs that know theirs. Where they differ there is none, and a warning. */
export function commonSupply(
  inputs: ReadonlyArray<{ sources: readonly string[]; supply_V?: number }>,
  warn: WarnOfDataset,
): number | undefined {
  const known = inputs.flatMap(({ sources, supply_V }) => (supply_V === undefined ? [] : { sources, supply_V }));
  if (known.length === 0) return undefined;
  const supplies_V = known.map(({ supply_V }) => supply_V);
  const [low, high] = extent(supplies_V);
  if (!suppliesDiffer(low, high)) return low === high ? low : mean(supplies_V);
  const named = (supply_V: number): string =>
    `${formatQuantity(supply_V, "V")} in ${known[supplies_V.indexOf(supply_V)]?.sources.join(", ")}`;
  warn({
    code: "different-supplies",
    message: `the measurements were made at different supply voltages (${named(high)}, ${named(low)}), so the model holds for neither`,
    nextStep: "Fit each supply voltage by itself.",
    supplies_V,
  });
  return undefined;
}
