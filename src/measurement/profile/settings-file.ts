// The file that keeps a user's detection settings and names for the next run.

import { stringify } from "yaml";
import * as z from "zod";
import { checkFormatVersion } from "../../core/errors.js";
import { isJsonObject } from "../../core/json.js";
import { type Observer, silent } from "../../core/observer.js";
import { parsedSetting, quantitySetting } from "../../core/quantity-schema.js";
import { mean } from "../../core/statistics.js";
import { readText } from "../../core/text.js";
import { type BaseUnit, formatQuantity, parseQuantity } from "../../core/units.js";
import { entriesOf, MAX_YAML_BYTES, YamlFile } from "../../core/yaml-file.js";
import { validate } from "../../core/yaml-schema.js";
import { wholeEvents } from "./activities.js";
import { kindsOf } from "./detect/kinds.js";
import type { KnownActivity, Profile, ProfileSettings } from "./types.js";

const FORMAT_VERSION = 1;

const quantity = (base: BaseUnit): z.ZodType<number, string | number> =>
  parsedSetting((text) => parseQuantity(text, base));

const settingsSchema = z.strictObject({
  version: z.number().optional(),
  threshold: quantitySetting("A", "An event is where the current exceeds this"),
  gap: quantitySetting("s", "Shorter pauses are part of the event", { mayBeZero: true }),
  min_duration: quantitySetting("s", "Shorter events are part of the state", { mayBeZero: true }),
  names: z.record(z.string(), z.string().min(1)).nullish(),
  activities: z
    .array(z.strictObject({ name: z.string().min(1), charge: quantity("C"), duration: quantity("s") }))
    .nullish(),
});

export function parseProfileSettings(text: string, file: string, observer: Observer = silent): ProfileSettings {
  const yaml = new YamlFile(text, file);
  const version = isJsonObject(yaml.data) ? yaml.data.version : undefined;
  checkFormatVersion("settings file", version ?? FORMAT_VERSION, FORMAT_VERSION, file);
  const { threshold, gap, min_duration, names, activities } = validate(yaml, settingsSchema);
  yaml.throwErrors();
  for (const warning of yaml.pitfalls()) observer.warn(warning);
  return {
    threshold_A: threshold,
    gap_s: gap,
    minDuration_s: min_duration,
    names: new Map(entriesOf(names)),
    known: activities?.map(({ name, charge, duration }) => ({ name, charge_C: charge, duration_s: duration })),
  };
}

export async function readProfileSettings(file: string, observer: Observer = silent): Promise<ProfileSettings> {
  return parseProfileSettings(await readText(file, MAX_YAML_BYTES), file, observer);
}

/** An activity that merges several kinds of event has an entry for each. */
function knownAs(name: string, { events }: Profile, isMerged: boolean): KnownActivity[] {
  const own = wholeEvents(events.filter(({ activity, own_charge_C }) => activity === name && own_charge_C > 0));
  const features = own.map(({ start_s, duration_s, own_charge_C }) => ({
    charge_C: own_charge_C,
    onset_s: start_s,
    width_s: duration_s,
  }));
  return (isMerged ? kindsOf(features) : [features])
    .filter((kind) => kind.length > 0)
    .map((kind) => ({
      name,
      charge_C: mean(kind.map(({ charge_C }) => charge_C)),
      duration_s: mean(kind.map(({ width_s }) => width_s)),
    }));
}

/**
 * `profile` is what the settings gave. A detected activity that they renamed is kept by its charge and duration, since
 * its number may change with the next recording.
 */
export function formatProfileSettings(settings: ProfileSettings, profile: Profile): string {
  const renamed = [...(settings.names ?? [])];
  const sourcesOf = (name: string): number => renamed.filter(([, other]) => other === name).length;
  const fresh = profile.activities
    .filter(({ name, source }) => source === "detected" && sourcesOf(name) > 0)
    .flatMap(({ name }) =>
      knownAs(name, profile, sourcesOf(name) > 1 || (settings.known ?? []).some((old) => old.name === name)),
    );
  const isFresh = (name: string): boolean => fresh.some((activity) => activity.name === name);
  const earlier = (settings.known ?? [])
    .map((activity) => ({ ...activity, name: settings.names?.get(activity.name) ?? activity.name }))
    .filter(({ name }) => !isFresh(name));
  const activities = [...earlier, ...fresh].map(({ name, charge_C, duration_s }) => ({
    name,
    charge: formatQuantity(charge_C, "C"),
    duration: formatQuantity(duration_s, "s"),
  }));
  const names = new Map(renamed.filter(([, name]) => !isFresh(name)));
  const spelled = (value: number | undefined, base: BaseUnit): string | undefined =>
    value === undefined
      ? undefined
      : formatQuantity(value, base, 6)
          .replace(/(\.\d*?)0+ /, "$1 ")
          .replace(". ", " ");
  const document = {
    version: FORMAT_VERSION,
    threshold: spelled(settings.threshold_A, "A"),
    gap: spelled(settings.gap_s, "s"),
    min_duration: spelled(settings.minDuration_s, "s"),
    names: names.size > 0 ? names : undefined,
    activities: activities.length > 0 ? activities : undefined,
  };
  return `# Settings for wattomata profile --settings\n${stringify(document)}`;
}
