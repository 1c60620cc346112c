import { formatPlace, UsageError, WattomataError } from "../core/errors.js";
import { type KnownWarning, keepingWarnings } from "../core/observer.js";
import { profileTrace } from "../measurement/profile/profile.js";
import type { Profile, ProfileSettings } from "../measurement/profile/types.js";
import { annotateTrace } from "../measurement/regions/annotate.js";
import type { RegionSources } from "../measurement/regions/types.js";
import { openTrace } from "../measurement/trace/open.js";
import type { TraceOptions } from "../measurement/trace/options.js";

/** One recording of a sweep. It and its outcome pass between threads. */
export interface SweepTask {
  file: string;
  trace: TraceOptions;
  regions: RegionSources;
  settings: ProfileSettings;
}

export type SweepOutcome =
  | { profile: Profile; warnings: KnownWarning[]; sideFiles?: string[] }
  | { reason: string; nextStep?: string; isUsage: boolean };

export async function runSweepTask({ file, trace: options, regions, settings }: SweepTask): Promise<SweepOutcome> {
  const observer = keepingWarnings();
  try {
    const trace = await openTrace(file, options, observer);
    const annotations = await annotateTrace(trace, regions, observer);
    const profile = await profileTrace(trace, { ...settings, annotations }, observer);
    return { profile, warnings: observer.warnings, sideFiles: trace.sideFiles };
  } catch (error) {
    if (!(error instanceof WattomataError)) throw error;
    const { place, reason, nextStep } = error;
    const where = place && formatPlace(place) !== file ? `${formatPlace(place)}: ` : "";
    return { reason: where + reason, nextStep, isUsage: error instanceof UsageError };
  }
}
