import { existsSync } from "node:fs";
import { unique } from "../../core/arrays.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import type { Annotations } from "../profile/types.js";
import type { Trace } from "../trace/types.js";
import { logBeside } from "./log/captured.js";
import { readPins } from "./pins/read.js";
import { parsePinActivity, parseStatePins } from "./pins/spec.js";
import type { LoggedRegions, RegionSources } from "./types.js";

function namesIn(logs: readonly LoggedRegions[]): Set<string> {
  const names = new Set<string>();
  for (const { regions } of logs.flatMap(({ runs }) => runs)) for (const { activity } of regions) names.add(activity);
  return names;
}

function logFiles(trace: Trace, { logs = [], regions = [] }: RegionSources): readonly string[] {
  if (logs.length > 0 || regions.length === 0) return unique(logs);
  const beside = logBeside(trace.source);
  if (beside !== trace.source && existsSync(beside)) return [beside];
  throw new UsageError(`--region needs a log, and there is no ${beside}`, { nextStep: "Name it with --log." });
}

async function readLogs(trace: Trace, sources: RegionSources, observer: Observer): Promise<LoggedRegions[]> {
  const files = logFiles(trace, sources);
  if (files.length === 0) return [];
  const [{ readLog }, { parseRegionPattern }] = await Promise.all([
    import("./log/read.js"),
    import("./log/pattern.js"),
  ]);
  const patterns = unique(sources.regions ?? []).map(parseRegionPattern);
  const all: LoggedRegions[] = [];
  for (const file of files) {
    const logs = await readLog(file, patterns, sources.logUnit_s, observer);
    const showsLines = patterns.length === 0 && (sources.onMeterClock || logs.some(({ captured }) => captured));
    if (namesIn(logs).size === 0 && !showsLines) {
      const cause =
        patterns.length > 0
          ? "no line with a region's first text is followed by one with its second"
          : "no region is named";
      throw new WattomataError(`${cause}, so the log cannot be aligned with the trace`, {
        place: { file },
        nextStep: 'Give texts as they stand in the log, in the same letter case: --region "radio=tx begins..tx done".',
      });
    }
    all.push(...logs);
  }
  const found = namesIn(all);
  for (const activity of unique(patterns.map(({ name }) => name)).filter((name) => !found.has(name))) {
    observer.warn({
      code: "region-not-found",
      message: `the log has no whole region ${activity}`,
      place: { file: files.join(", ") },
      nextStep: "Check its two texts, and their letter case.",
      activity,
    });
  }
  return all;
}

/** An activity that two sources name would be counted twice. */
function refuseNamedTwice(bySource: ReadonlyArray<Set<string>>): void {
  const all = bySource.flatMap((names) => [...names]);
  const twice = all.find((name, index) => all.indexOf(name) < index);
  if (twice === undefined) return;
  throw new UsageError(`two of the pins, logs and events files name the activity ${twice}`, {
    nextStep: "Take it from one of them, or give it two names.",
  });
}

/**
 * What pins, logs and events files say about a recording, on its clock. Regions of a log may lie outside the recording.
 * It is undefined if there is no source.
 */
export async function annotateTrace(
  trace: Trace,
  sources: RegionSources,
  observer: Observer = silent,
): Promise<Annotations | undefined> {
  const activities = unique(sources.pins ?? []).map((text) => parsePinActivity(text, trace));
  const statePins = sources.statePins === undefined ? undefined : parseStatePins(sources.statePins, trace);
  const logs = await readLogs(trace, sources, observer);
  for (const file of unique(sources.events ?? [])) {
    const { readEventRegions } = await import("./events.js");
    logs.push(await readEventRegions(file, observer));
  }
  const hasPins = activities.length > 0 || statePins !== undefined;
  if (!hasPins && logs.length === 0) return undefined;
  refuseNamedTwice([new Set(activities.map(({ name }) => name)), ...logs.map((log) => namesIn([log]))]);

  const parts: Annotations[] = hasPins ? [await readPins(trace, activities, statePins, observer)] : [];
  for (const log of logs) {
    const { placeLog } = await import("./place.js");
    for (const run of await placeLog(trace, log, sources.onMeterClock ?? false, observer)) parts.push(run);
  }
  const lines = parts.flatMap((part) => part.lines ?? []).sort((a, b) => a.time_s - b.time_s);
  return {
    // Of two that start together, the outer one comes first.
    regions: parts.flatMap(({ regions }) => regions).sort((a, b) => a.start_s - b.start_s || b.end_s - a.end_s),
    states: parts[0]?.states,
    lines: lines.length > 0 ? lines : undefined,
  };
}
