import { mean, median } from "../../core/statistics.js";
import { excessBetweenRuns, judge } from "./judge.js";
import type { Change, ComparedRuns, Variant } from "./types.js";

interface Standards {
  failAbove?: number;
  runNoise: number;
  isGain(quantity: Pick<ComparedRuns, "subject" | "attribute">): boolean;
}

/** Judges all quantities together. `all` holds each whole just before its parts. */
export function changesOf(
  baseline: Variant,
  all: ReadonlyArray<{ variant: Variant; evidence: ComparedRuns }>,
  { failAbove, runNoise, isGain }: Standards,
): Change[] {
  const noiseOf = ({ runs }: Variant): number =>
    runs.every(({ provenance }) => provenance.origin === "data-sheet") ? 0 : runNoise;
  const noisesFor = (variant: Variant): [number, number] => [noiseOf(baseline), noiseOf(variant)];
  const wholes = all.filter(({ evidence }) => evidence.where === undefined);
  const usualExcess = median(
    wholes.map(({ variant, evidence }) => excessBetweenRuns(evidence, noisesFor(variant)).excess),
  );
  let wholeFails = false;
  return all.flatMap(({ variant, evidence }): Change[] => {
    const { baseline: before, variant: after, ...quantity } = evidence;
    const isWhole = quantity.where === undefined;
    const judged = judge(evidence, {
      failAbove,
      runNoise: noisesFor(variant),
      usualExcess,
      higherIsBetter: isGain(quantity),
      tests: isWhole ? wholes.length : all.length - wholes.length,
    });
    const fails = judged.verdict === "regression";
    if (isWhole) wholeFails = fails;
    // A part is worth a line only where it fails and its whole does not.
    else if (wholeFails || !fails) return [];
    const meanOf = (levels: typeof before): number => mean(levels.map((level) => level.mean));
    return [{ variant: variant.name, ...quantity, baseline: meanOf(before), value: meanOf(after), ...judged }];
  });
}
