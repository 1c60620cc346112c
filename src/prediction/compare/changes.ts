import { mean, median } from "../../core/statistics.js";
import { excessBetweenRuns, testChange } from "./significance.js";
import type { Change, ComparedRuns, Variant } from "./types.js";

/** Two runs on one bench differ by about this much, through temperature and the meter's drift. */
export const RUN_NOISE = 0.01;

interface ChangeSettings<Run> {
  failAbove?: number;
  runNoise?: number;
  /** Whether its figures were stated, and not measured. */
  isExact(variant: Variant<Run>): boolean;
  isHigherBetter(quantity: Pick<ComparedRuns, "subject" | "attribute">): boolean;
}

/** Tests all quantities together. In `all`, each overall result stands just before those of its subgroups. */
export function changesOf<Run>(
  baseline: Variant<Run>,
  all: ReadonlyArray<{ variant: Variant<Run>; compared: ComparedRuns }>,
  { failAbove, runNoise = RUN_NOISE, isExact, isHigherBetter }: ChangeSettings<Run>,
): Change[] {
  const noiseOf = (variant: Variant<Run>): number => (isExact(variant) ? 0 : runNoise);
  const noisesFor = (variant: Variant<Run>): [number, number] => [noiseOf(baseline), noiseOf(variant)];
  const overall = all.filter(({ compared }) => compared.where === undefined);
  const primary = overall.filter(({ compared }) => compared.isPrimary);
  const medianExcess = median(
    overall.map(({ variant, compared }) => excessBetweenRuns(compared, noisesFor(variant)).excess),
  );
  let overallFails = false;
  return all.flatMap(({ variant, compared }): Change[] => {
    const { baseline: before, variant: after, isMinor: _, isPrimary, ...quantity } = compared;
    const isOverall = quantity.where === undefined;
    const tested = testChange(compared, {
      failAbove,
      runNoise: noisesFor(variant),
      medianExcess,
      higherIsBetter: isHigherBetter(quantity),
      tests: isPrimary ? primary.length : isOverall ? overall.length : all.length - overall.length,
    });
    const fails = tested.verdict === "regression";
    if (isOverall) overallFails = fails;
    // A subgroup is listed only where it fails and the overall result does not.
    else if (overallFails || !fails) return [];
    const meanOf = (estimates: typeof before): number => mean(estimates.map((estimate) => estimate.mean));
    return [{ variant: variant.name, ...quantity, baseline: meanOf(before), value: meanOf(after), ...tested }];
  });
}
