import { addTotal, deriveAttribute } from "./derive.js";
import { filterFrames } from "./filter.js";
import type { Frame } from "./frame.js";
import { addedNames, knownNames } from "./names.js";
import type { DataOptions, WarnOfDataset } from "./types.js";

function only<Item>(columns: Map<string, Item>, isKept: (name: string) => boolean): Map<string, Item> {
  return new Map([...columns].filter(([name]) => isKept(name)));
}

function selectAttributes(
  frames: readonly Frame[],
  observe: readonly string[] | undefined,
  added: readonly string[],
): Frame[] {
  const known = frames.flatMap(({ attributes }) => [...attributes.keys()]);
  const wanted = observe && [...knownNames(observe, known, "attribute"), ...added];
  return frames.map((frame) => ({
    ...frame,
    attributes: only(frame.attributes, (name) => wanted?.includes(name) ?? !frame.onRequest?.includes(name)),
  }));
}

function selectParameters(frames: readonly Frame[], { parameter, ignore = [] }: DataOptions): Frame[] {
  const known = frames.flatMap(({ parameters }) => [...parameters.keys()]);
  const wanted = new Set(parameter ? knownNames(parameter, known, "parameter") : known);
  for (const name of knownNames(ignore, known, "parameter")) wanted.delete(name);
  return frames.map((frame) => ({ ...frame, parameters: only(frame.parameters, (name) => wanted.has(name)) }));
}

export function applyDataOptions(all: readonly Frame[], options: DataOptions, warn: WarnOfDataset): Frame[] {
  const { name, filter = [], derive = [], total = [] } = options;
  const names =
    name &&
    knownNames(
      name,
      all.map((frame) => frame.name),
      "state, call or name",
    );
  const named = all.filter((frame) => names?.includes(frame.name) ?? true);
  const called = new Set(named.flatMap(({ runs = [] }) => runs.flatMap(({ calls }) => calls.map((call) => call.name))));
  let frames = all.filter((frame) => named.includes(frame) || called.has(frame.name));
  for (const condition of filter) frames = filterFrames(frames, condition);
  for (const assignment of derive) frames = deriveAttribute(frames, assignment, warn);
  for (const assignment of total) frames = addTotal(frames, assignment);
  return selectParameters(selectAttributes(frames, options.observe, addedNames(options)), options);
}
