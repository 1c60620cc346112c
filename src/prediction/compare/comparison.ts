// What comparisons of models and of profiles share.
import { at, unique } from "../../core/arrays.js";
import { UsageError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { formatQuantity } from "../../core/units.js";
import { knownNames } from "../../model/dataset/names.js";
import { suppliesDiffer } from "../../model/dataset/supply.js";
import { RUN_NOISE } from "./changes.js";
import type { Change, CompareOptions, Comparison, Variant } from "./types.js";

type Named = Pick<Change, "subject" | "attribute">;

/** The subject of the figures of a whole recording. */
export const TOTAL = "total";

export function labelOf({ subject, attribute, where }: Named & Pick<Change, "where">): string {
  return `${subject}.${attribute}${where === undefined ? "" : ` (${where})`}`;
}

/** Whether a quantity is among those asked for, by its subject, its attribute or both. */
export function selector(asked: readonly string[], quantities: readonly Named[]): (quantity: Named) => boolean {
  const namesOf = ({ subject, attribute }: Named): string[] => [labelOf({ subject, attribute }), subject, attribute];
  const names = knownNames(asked, unique(quantities.flatMap(namesOf)), "subject or attribute");
  return (quantity) => namesOf(quantity).some((name) => names.includes(name));
}

export function checkVariants(variants: ReadonlyArray<Variant<unknown>>): void {
  if (variants.length >= 2 && variants.every(({ runs }) => runs.length > 0)) return;
  throw new UsageError("there is nothing to compare the baseline with", {
    nextStep: "Name two models or measurements at least, under different names.",
  });
}

/** Gives whether the runs' supply voltages differ. */
export function warnOfSupplies<Run>(
  variants: ReadonlyArray<Variant<Run>>,
  supplyOf: (run: Run) => number | undefined,
  observer: Observer,
): boolean {
  const known = variants
    .flatMap(({ name, runs }) => runs.map((run) => ({ name, supply_V: supplyOf(run) ?? Number.NaN })))
    .filter(({ supply_V }) => Number.isFinite(supply_V))
    .sort((a, b) => a.supply_V - b.supply_V);
  const [low, high] = [known[0], known.at(-1)];
  if (!low || !high || !suppliesDiffer(low.supply_V, high.supply_V)) return false;
  const supplies = [low, high].map(({ name, supply_V }) => `${formatQuantity(supply_V, "V")} in ${name}`).join(", ");
  const effect =
    low.name === high.name ? "which are pooled as one variant" : "so the ratios include the supply's effect";
  observer.warn({
    code: "different-supplies",
    message: `the runs were measured at different supply voltages (${supplies}), ${effect}`,
    nextStep: "Measure all at one voltage, unless the voltage is what you compare.",
    supplies_V: known.map(({ supply_V }) => supply_V),
  });
  return true;
}

export function comparisonOf(
  variants: ReadonlyArray<Variant<unknown>>,
  changes: Change[],
  { failAbove, runNoise = RUN_NOISE, simulated }: CompareOptions & { simulated: boolean },
  observer: Observer,
): Comparison {
  const unclear = unique(changes.filter(({ verdict }) => verdict === "unclear").map(labelOf));
  if (unclear.length > 0) {
    observer.warn({
      code: "unclear",
      message: `the noise is too large to show or rule out a change in ${unclear.join(", ")}`,
      nextStep: "Measure for longer or with more repetitions, or add runs of each side.",
    });
  }
  return {
    baseline: at(variants, 0).name,
    variants: variants.slice(1).map(({ name }) => name),
    changes,
    run_noise: runNoise,
    fail_above: failAbove,
    regressions: changes.filter(({ verdict }) => verdict === "regression").length,
    simulated,
  };
}
