// The two ways in which the viewer runs `profile`.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { keepingWarnings, type Observer, type Warning } from "../../core/observer.js";
import { packagePath } from "../../core/package-path.js";
import { profileTrace } from "../../measurement/profile/profile.js";
import type { Annotations, Profile, ProfileOptions, ProfileSettings } from "../../measurement/profile/types.js";
import type { RegionSources } from "../../measurement/regions/types.js";
import type { Trace } from "../../measurement/trace/types.js";
import type { TraceStore } from "./store/store.js";

export type Profiler = (
  settings: ProfileSettings,
  stop: AbortSignal,
) => Promise<{ profile: Profile; warnings: Warning[] }>;

export interface ProfileJob {
  file: string;
  settings: ProfileSettings;
  sources: RegionSources;
}

/** The page lists only currents and charges, and for a trace of currents any voltage gives the same. */
export function profileCurrents(trace: Trace, options: ProfileOptions, observer: Observer): Promise<Profile> {
  return profileTrace(
    trace.quantity === "current" ? { ...trace, voltage_V: trace.voltage_V ?? 1 } : trace,
    options,
    observer,
  );
}

export function profilerOfStore(store: TraceStore, annotations: Annotations | undefined): Profiler {
  return async (settings, stop) => {
    const observer = keepingWarnings();
    const profile = await profileCurrents(store.snapshot(stop), { ...settings, annotations }, observer);
    return { profile, warnings: observer.warnings };
  };
}

/** In a thread of its own, since a meter loses samples if nobody reads it meanwhile. */
export function profilerOfRecording(file: string, sources: RegionSources): Profiler {
  return async (settings, signal) => {
    const workerData: ProfileJob = { file, settings, sources };
    const worker = new Worker(packagePath("dist", "workers", "live-profile.js"), { workerData });
    // A fault after the abort would have no listener, and end the process with the meter's output on.
    worker.on("error", () => {});
    try {
      return (await once(worker, "message", { signal }))[0];
    } finally {
      void worker.terminate();
    }
  };
}
