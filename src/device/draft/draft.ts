import { basename, relative, sep } from "node:path";
import { UsageError, WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { type DriverApi, findApi, objectType } from "./api.js";
import { addParameters, CallWriter, joinBeginAndEnd } from "./calls.js";
import type { HeaderOptions } from "./header/preprocess.js";
import { readHeader } from "./header/read.js";
import { type CHeader, type CRecord, isNumberType, resolveType } from "./header/types.js";
import { uniqueName } from "./names.js";
import { DriverObjects } from "./objects.js";
import { requiredParameters, selectFunctions } from "./select.js";
import { knownValues } from "./values.js";
import { formatDraft } from "./write.js";

export type DraftOptions = HeaderOptions;

/** The types whose objects the driver allocates: it returns a pointer to one, or fills one in. */
function createdTypes(header: CHeader, { functions, handle }: DriverApi): Set<string> {
  const filled = functions.flatMap(({ parameters }) =>
    parameters.filter(({ type }) => resolveType(header, type).pointers > 1),
  );
  const returned = functions
    .map(({ returns }) => ({ type: returns }))
    .filter((one) => resolveType(header, one.type).pointers > 0 && objectType(header, one) === handle);
  return new Set([...filled, ...returned].flatMap((one) => objectType(header, one) ?? []));
}

/** A new object. One that its constructor needs, such as a bus, is made first: `setup` would come too late. */
function construct(
  header: CHeader,
  record: CRecord,
  objects: DriverObjects,
  name: string,
  outer: readonly CRecord[] = [],
): string | undefined {
  const parameters = (record.constructors ?? [{ parameters: [] }])
    .map(requiredParameters)
    .find((list) => list.every(({ type }) => type.base !== record.name && objects.canPass(type)));
  if (!parameters || record.isAbstract || outer.includes(record) || outer.length > 1) return undefined;
  const args = parameters.map((parameter, index) => {
    const { base, pointers, definition } = resolveType(header, parameter.type);
    if (pointers === 0 && definition?.kind === "enum") return String(knownValues(header, parameter, "", [])?.values[0]);
    if (pointers === 0 && !parameter.type.isReference && isNumberType(base))
      return `(${parameter.type.base})${index + 1}`;
    const isClass = pointers === 1 && definition?.kind === "record" && definition.constructors;
    const part = isClass && construct(header, definition, objects, parameter.name ?? "part", [...outer, record]);
    return part ? `&${part}` : objects.expressionFor(parameter, false);
  });
  return objects.instance(name, record, args);
}

/** The header's own instance of the class, or else a new one. */
function instanceOf(header: CHeader, record: CRecord, objects: DriverObjects, file: string): string {
  const given = header.variables.find(
    ({ type }) => type.pointers === 0 && resolveType(header, type).definition === record,
  );
  const name = given?.name ?? construct(header, record, objects, "device");
  if (name !== undefined) return name;
  throw new WattomataError(`the arguments of ${record.name}'s constructor could not be guessed`, {
    place: { file },
    nextStep: `Name the folders of the headers that it needs with --include, or draft a header that includes this one and declares "extern ${record.name} device;".`,
  });
}

/** The header as an `#include` names it: from an include folder that holds it, or else by itself. */
function includeName(file: string, folders: readonly string[] = []): string {
  const inside = folders
    .map((folder) => relative(folder, file))
    .find((path) => !path.startsWith("..") && !path.includes(":"));
  return (inside ?? basename(file)).replaceAll(sep, "/");
}

/** The text of an automaton to start from, with its guesses marked. The header is only read, never compiled or run. */
export async function draftAutomaton(
  file: string,
  options: DraftOptions = {},
  observer: Observer = silent,
): Promise<string> {
  const invalid = options.defines?.find((text) => !/^[A-Za-z_]\w*(?:=[\w.+-]*)?$/.test(text));
  if (invalid !== undefined)
    throw new UsageError(`"${invalid}" is not a definition`, { nextStep: "Write it like NAME or NAME=1." });
  const headerName = includeName(file, options.includeFolders);
  if (/[\p{Cc}"\\]/u.test(headerName))
    throw new WattomataError("C cannot include a file of this name", { place: { file }, nextStep: "Rename it." });
  const header = await readHeader(file, options, observer);
  const api = findApi(header);
  const objects = new DriverObjects(header, createdTypes(header, api));
  const { chosen, leftOut } = selectFunctions(header, api, objects);
  if (chosen.length === 0) {
    const reasons = [...leftOut].map(([reason, names]) => `; ${names.slice(0, 3).join(", ")}: ${reason}`).join("");
    throw new WattomataError(`the header declares no function that could be measured${reasons}`, {
      place: { file },
      nextStep: "Name the header with the driver's functions, and give the macros that it needs with --define.",
    });
  }
  const instance = api.record && instanceOf(header, api.record, objects, file);
  const writer = new CallWriter(header, api, objects, instance);
  const taken = new Set<string>();
  const calls = joinBeginAndEnd(chosen.flatMap((one) => writer.callsOf(one))).map((call) => ({
    ...call,
    name: uniqueName(call.name, taken),
  }));
  addParameters(calls);
  const flags = options.defines?.map((definition) => `-D${definition}`) ?? [];
  const { declarations, setup } = objects;
  return formatDraft({
    headerName,
    flags,
    prefix: api.prefix,
    instance,
    isCpp: header.isCpp,
    declarations,
    setup,
    calls,
    leftOut,
  });
}
