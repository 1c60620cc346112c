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

const numbers = <Key extends string>(...keys: Key[]): Record<Key, z.ZodNumber> =>
  Object.fromEntries(keys.map((key) => [key, z.number()])) as Record<Key, z.ZodNumber>;
const distribution = z.object(numbers("mean", "standard_deviation", "min", "max"));

const pairs = z.array(z.tuple([z.string(), z.string()])).optional();
const inputsSchema = z.object({
  trace: z.string(),
  options: z.object({ columns: pairs, digital: pairs }),
  lines: z.array(z.object({ time_s: z.number(), text: z.string() })).optional(),
  battery: z.object(numbers("energy_J")).optional(),
});

const profileSchema = z.object({
  source: z.string(),
  ...numbers("start_s", "duration_s", "charge_C", "energy_J", "mean_current_A", "baseline_current_A"),
  long_run: z.object(numbers("mean_current_A", "mean_power_W", "standard_error_A")),
  events: z.array(z.object({ activity: z.string(), ...numbers("start_s", "duration_s", "own_charge_C") })),
  activities: z.array(
    z.object({
      name: z.string(),
      ...numbers("count", "incomplete", "own_charge_C"),
      per_event: z.object({ duration_s: distribution, own_charge_C: distribution }),
    }),
  ),
  states: z.array(z.object({ name: z.string(), kind: z.string(), ...numbers("duration_s", "mean_current_A") })),
  warnings: z.array(z.object({ code: z.string(), message: z.string() })),
  inputs: inputsSchema.optional(),
});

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
