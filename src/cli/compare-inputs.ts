import { resolve } from "node:path";
import { groupBy } from "../core/arrays.js";
import { UsageError, WattomataError } from "../core/errors.js";
import { type Observer, repeatWarning } from "../core/observer.js";
import type { Profile } from "../measurement/profile/types.js";
import type { Model } from "../model/types.js";
import type { InputKind } from "../prediction/compare/read.js";
import type { Variant } from "../prediction/compare/types.js";
import { type ProfileFlags, profileFile } from "./profile-options.js";
import { regionFlagsFor } from "./region-options.js";
import { splitName } from "./workload-options.js";

export interface InputFlags extends ProfileFlags {
  observe?: string[];
  workload?: string;
}

export type ComparedInputs = { models: Variant[] } | { profiles: Array<Variant<Profile>> };

interface Input {
  name: string;
  path: string;
  kind: InputKind;
}

async function variantsOf<Run>(
  inputs: readonly Input[],
  read: (input: Input) => Promise<Run>,
): Promise<Array<Variant<Run>>> {
  const variants: Array<Variant<Run>> = [];
  for (const [name, same] of groupBy(inputs, (input) => input.name)) {
    if (new Set(same.map(({ path }) => resolve(path))).size < same.length) {
      throw new UsageError(`${name} has the same run twice`, { nextStep: "Name each run once." });
    }
    const runs: Run[] = [];
    for (const input of same) runs.push(await read(input));
    variants.push({ name, runs });
  }
  return variants;
}

async function profileOf(
  input: Input,
  traces: readonly Input[],
  flags: InputFlags,
  observer: Observer,
): Promise<Profile> {
  const { path, kind } = input;
  if (kind !== "trace") {
    const { warnings, ...profile } = await (await import("../measurement/profile/file.js")).readProfile(path);
    for (const warning of warnings) repeatWarning(observer, { place: { file: path }, ...warning });
    return { ...profile, source: path };
  }
  try {
    return (await profileFile(path, regionFlagsFor(flags, traces.indexOf(input), traces.length), observer)).profile;
  } catch (error) {
    const mayBeTable = /\.(?:[ct]sv|txt|xlsx|ods)$/i.test(path) && flags.voltage === undefined;
    if (!(error instanceof WattomataError) || error.place?.file !== path || !mayBeTable) throw error;
    const nextStep = `${error.nextStep ?? ""} If it is a table and no trace, name its measured columns with --observe.`;
    throw new UsageError(error.reason, { place: error.place, nextStep: nextStep.trim() });
  }
}

/** Recordings are compared as profiles. Beside a model, or for a workload, each is fitted first. */
export async function readInputs(
  texts: readonly string[],
  flags: InputFlags,
  observer: Observer,
): Promise<ComparedInputs> {
  const { kindOfInput, readRun } = await import("../prediction/compare/read.js");
  const inputs: Input[] = [];
  for (const [index, { name, path }] of texts.map(splitName).entries()) {
    const kind = await kindOfInput(path, flags.observe !== undefined);
    inputs.push({ name: name ?? (texts.indexOf(path) < index ? `${path} (${index + 1})` : path), path, kind });
  }
  const traces = inputs.filter(({ kind }) => kind === "trace");
  const { pin, statePins, log, region, events, voltage } = flags;
  if (
    traces.length === 0 &&
    (pin ?? statePins ?? log ?? region ?? events ?? voltage ?? flags.from ?? flags.to) !== undefined
  ) {
    throw new UsageError("the flags that read a trace and name its activities need a trace, and no input is one", {
      nextStep: "Leave them out, or give them to profile when you store the inputs.",
    });
  }
  const readProfile = (input: Input): Promise<Profile> => profileOf(input, traces, flags, observer);
  if (flags.workload === undefined && inputs.every(({ kind }) => kind !== "model")) {
    return { profiles: await variantsOf(inputs, readProfile) };
  }
  if (flags.workload === undefined && inputs.some(({ kind }) => kind !== "model")) {
    observer.warn({
      code: "not-compared",
      message: "a model has no rates, so the recordings' rates and mean currents are not compared",
      nextStep: "Compare with a trace, or with a folder or profile.json from profile -o.",
    });
  }
  const readModel = async (input: Input): Promise<Model> => {
    if (input.kind === "model") return readRun(input.path, { observe: flags.observe }, observer);
    const { modelOfProfiles } = await import("../workflow/profile.js");
    return (await modelOfProfiles([{ profile: await readProfile(input) }], observer)).model;
  };
  return { models: await variantsOf(inputs, readModel) };
}
