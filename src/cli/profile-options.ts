import { type Command, InvalidArgumentError } from "commander";
import type { Observer } from "../core/observer.js";
import { parseQuantity } from "../core/units.js";
import type { Annotations, Profile, ProfileSettings } from "../measurement/profile/types.js";
import type { Trace } from "../measurement/trace/types.js";
import { optionParser, positiveQuantity, underHeading } from "./options.js";
import { addRegionOptions, annotationsOf, type RegionFlags } from "./region-options.js";
import { addTraceOptions, openTraceFile, type TraceFlags } from "./trace-options.js";

export interface DetectionFlags {
  threshold?: number;
  gap?: number;
  minDuration?: number;
  rename?: Array<[found: string, name: string]>;
  settings?: string;
}

export type ProfileFlags = TraceFlags & RegionFlags & DetectionFlags;

const length = optionParser((text) => {
  const seconds = parseQuantity(text, "s");
  if (seconds < 0) throw new InvalidArgumentError("It must not be negative.");
  return seconds;
});

function renaming(text: string, earlier: Array<[string, string]> = []): Array<[string, string]> {
  const [, found, name] = /^([^=]+?)\s*=\s*(.+)$/s.exec(text.trim()) ?? [];
  if (found === undefined || name === undefined) throw new InvalidArgumentError("Write it like activity1=advertise.");
  return [...earlier, [found, name]];
}

/** The flags for where the user knows better than the detector. */
export function addDetectionOptions(command: Command): Command {
  return command
    .option("--threshold <current>", "an event is where the current exceeds this, such as 1mA", positiveQuantity("A"))
    .option("--gap <time>", "shorter pauses are part of the event, such as 2ms", length)
    .option("--min-duration <time>", "shorter events are part of the state", length)
    .option("--rename <found=name>", "name an activity or a state: activity1=advertise (repeatable)", renaming)
    .option("--settings <file>", "read those four from a file, as --save-settings writes it");
}

/** The flags of every command that profiles a trace. */
export function addProfileOptions(command: Command): Command {
  underHeading("Reading the trace:", command, addTraceOptions);
  underHeading("Where you know better than the detector:", command, addDetectionOptions);
  return underHeading("Your own firmware:", command, addRegionOptions);
}

/** The files that these flags name to be read. */
export function filesNamedBy({ settings, log = [], events = [] }: ProfileFlags): Array<string | undefined> {
  return [settings, ...log, ...events];
}

/** Flags override the file. */
export async function profileSettingsOf(flags: DetectionFlags, observer: Observer): Promise<ProfileSettings> {
  const kept =
    flags.settings === undefined
      ? {}
      : await (await import("../measurement/profile/settings-file.js")).readProfileSettings(flags.settings, observer);
  return {
    threshold_A: flags.threshold ?? kept.threshold_A,
    gap_s: flags.gap ?? kept.gap_s,
    minDuration_s: flags.minDuration ?? kept.minDuration_s,
    names: new Map([...(kept.names ?? []), ...(flags.rename ?? [])]),
    known: kept.known,
  };
}

export interface ProfiledFile {
  trace: Trace;
  annotations?: Annotations;
  settings: ProfileSettings;
  profile: Profile;
}

export async function profileFile(file: string, flags: ProfileFlags, observer: Observer): Promise<ProfiledFile> {
  const { profileTrace } = await import("../measurement/profile/profile.js");
  const settings = await profileSettingsOf(flags, observer);
  const trace = await openTraceFile(file, flags, observer);
  const annotations = await annotationsOf(trace, flags, observer);
  return { trace, annotations, settings, profile: await profileTrace(trace, { ...settings, annotations }, observer) };
}
