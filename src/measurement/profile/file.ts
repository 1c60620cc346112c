import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { atPlace, checkFormatVersion, WattomataError } from "../../core/errors.js";
import { checkShape, isJsonObject, parseJson } from "../../core/json.js";
import type { Warning } from "../../core/observer.js";
import { readText } from "../../core/text.js";
import type { TraceOptions } from "../trace/options.js";
import type { Profile, TimedLine } from "./types.js";

const FORMAT_VERSION = 1;
const EVENTS_PER_PIECE = 2000;

/** The files that a profile's folder holds besides those of `MEASUREMENT_FILES`. */
export const PROFILE_FILES = { profile: "profile.json", workload: "workload.txt" } as const;

/** What a profile's folder keeps, so that its report can be written again. */
export interface ProfileInputs {
  /** From the folder, with `/` between names. */
  trace: string;
  /** Of the file, to notice when it has been replaced. */
  bytes?: number;
  options: Omit<TraceOptions, "columns" | "digital"> & Partial<Record<"columns" | "digital", Array<[string, string]>>>;
  lines?: readonly TimedLine[];
  battery?: { energy_J: number; voltage_V?: number; selfDischarge_Hz?: number };
}

export interface StoredProfile extends Profile {
  warnings: Warning[];
  inputs?: ProfileInputs;
}

const fields = <Key extends string, Type>(type: Type, keys: Key[]): Record<Key, Type> =>
  Object.fromEntries(keys.map((key) => [key, type])) as Record<Key, Type>;
const numbers = <Key extends string>(...keys: Key[]): Record<Key, z.ZodNumber> => fields(z.number(), keys);
/** A figure that a recording cannot give is NaN, which JSON writes as null. */
const figures = <Key extends string>(...keys: Key[]): Record<Key, z.ZodNullable<z.ZodNumber>> =>
  fields(z.number().nullable(), keys);

const distribution = z.object(numbers("mean", "standard_deviation", "min", "max"));
const pairs = z.array(z.tuple([z.string(), z.string()])).optional();
const inputsSchema = z.object({
  trace: z.string(),
  options: z.object({ columns: pairs, digital: pairs }),
  lines: z.array(z.object({ time_s: z.number(), text: z.string() })).optional(),
  battery: z.object(numbers("energy_J")).optional(),
});

const eventSchema = z.object({
  activity: z.string(),
  state: z.string(),
  ...numbers("start_s", "duration_s", "own_charge_C"),
  ...figures("charge_C", "energy_J", "own_energy_J", "peak_current_A"),
});
const activitySchema = z.object({
  name: z.string(),
  source: z.enum(["detected", "named"]),
  ...numbers("count", "incomplete", "own_charge_C"),
  ...figures("charge_C", "energy_J", "own_energy_J", "share", "peak_current_A"),
  per_event: z.object(fields(distribution, ["duration_s", "charge_C", "own_charge_C", "own_energy_J"])),
  phases: z.array(z.object(figures("start_s", "duration_s", "mean_current_A", "charge_C"))),
});
const stateSchema = z.object({
  name: z.string(),
  kind: z.enum(["baseline", "level", "unpowered", "boot"]),
  ...numbers("duration_s", "mean_current_A"),
  ...figures("current_error_A", "charge_C", "energy_J"),
  spans: z.array(z.object(numbers("start_s", "duration_s"))).min(1),
  quiet: z.array(z.object(numbers("start_s", "duration_s", "charge_C", "energy_J"))),
});
const profileSchema = z
  .object({
    source: z.string(),
    ...numbers("start_s", "duration_s", "charge_C", "energy_J", "mean_current_A", "baseline_current_A"),
    ...figures("mean_power_W", "mean_voltage_V"),
    long_run: z.object({
      ...numbers("mean_current_A", "mean_power_W", "standard_error_A"),
      ...figures("low_A", "high_A"),
    }),
    events: z.array(eventSchema),
    activities: z.array(activitySchema),
    states: z.array(stateSchema).min(1),
    warnings: z.array(z.object({ code: z.string(), message: z.string() })),
    inputs: inputsSchema.optional(),
  })
  .refine(({ events, activities }) => {
    const names = new Set(activities.map(({ name }) => name));
    return events.every(({ activity }) => names.has(activity));
  }, "an event is of no listed activity");

export function isProfileFolder(path: string): boolean {
  return existsSync(join(path, PROFILE_FILES.profile));
}

/** JSON in pieces, with one event a line, so that a million events are never held as one text. */
export function* profileJson({ events, ...others }: StoredProfile, more: object = {}): Generator<string> {
  yield `${JSON.stringify({ profileVersion: FORMAT_VERSION, ...others, ...more }, null, 2).slice(0, -2)},\n  "events": [`;
  for (let from = 0; from < events.length; from += EVENTS_PER_PIECE) {
    const lines = events.slice(from, from + EVENTS_PER_PIECE).map((event) => `\n    ${JSON.stringify(event)}`);
    yield (from > 0 ? "," : "") + lines.join(",");
  }
  yield "\n  ]\n}\n";
}

/** Reads a profile's folder, its `profile.json`, or what `profile --json` printed. */
export async function readProfile(path: string): Promise<StoredProfile> {
  const file = isProfileFolder(path) ? join(path, PROFILE_FILES.profile) : path;
  const json = parseJson(await readText(file), file);
  if (!isJsonObject(json) || !("profileVersion" in json)) {
    throw new WattomataError("this is not a profile", {
      place: { file },
      nextStep: "Name a folder from wattomata profile -o.",
    });
  }
  checkFormatVersion("profile", json.profileVersion, FORMAT_VERSION, file);
  atPlace({ file }, () => checkShape(profileSchema, json, ""));
  return json as unknown as StoredProfile;
}
