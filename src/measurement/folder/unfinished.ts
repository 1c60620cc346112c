// A measurement that was stopped, or is still running, opens as far as its batches are whole.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { WattomataError } from "../../core/errors.js";
import type { KnownWarning } from "../../core/observer.js";
import { sum } from "../../core/statistics.js";
import { formatCount } from "../../core/units.js";
import { type Manifest, MEASUREMENT_FILES } from "./manifest.js";

const HOW_TO_RESUME = "To resume it, run the command that started it again, with the same options.";

export function requireBatches(folder: string, { batches }: Manifest): void {
  if (batches.length > 0) return;
  throw new WattomataError("this measurement was not finished, and no batch has been recorded", {
    place: { file: folder },
    nextStep: HOW_TO_RESUME,
  });
}

export function unfinishedWarning(folder: string, { batches }: Manifest): KnownWarning<"incomplete-measurement"> {
  const calls = formatCount(sum(batches.map((batch) => batch.calls)), "call");
  return {
    code: "incomplete-measurement",
    message: `this measurement was not finished: it has only ${calls}, in ${formatCount(batches.length, "batch", "batches")}`,
    place: { file: folder },
    nextStep: HOW_TO_RESUME,
  };
}

/** The tables that hold all of a measurement's segments. Until it is finished, the joint one is missing or behind. */
export function segmentTablesOf(folder: string, manifest: Manifest): string[] {
  const joint = join(folder, MEASUREMENT_FILES.segments);
  if (manifest.complete && existsSync(joint)) return [joint];
  requireBatches(folder, manifest);
  return manifest.batches.map(({ segments }) => join(folder, segments));
}
