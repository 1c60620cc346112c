import { dirname, isAbsolute, join } from "node:path";
import type { Automaton } from "../../automaton/types.js";
import { atPlace, checkFormatVersion } from "../../core/errors.js";
import { checkShape, type JsonObject, membersOf } from "../../core/json.js";
import type { Samples } from "../../dataset/types.js";
import type { AttributeModel, Model } from "../types.js";
import { readEntryTree, readParameterNames } from "./dfatool-model.js";
import { unpackSamples } from "./observations.js";
import { attributeSchema, headSchema, MODEL_FORMAT_VERSION } from "./schema.js";

function readAttribute(name: string, entry: unknown, parameters: string[], path: string, file: string): AttributeModel {
  const { domain, fit, observations, ...described } = checkShape(attributeSchema, entry, path);
  const node = readEntryTree(entry, parameters, path);
  let unpacked: Samples | undefined;
  return {
    name,
    ...described,
    node,
    domain: new Map(domain),
    fitted: fit && { ...fit, node },
    // Predictions do not need the observations, which may be most of the file.
    get samples(): Samples | undefined {
      if (observations === undefined) return undefined;
      unpacked ??= atPlace({ file }, () => unpackSamples(observations, `${path}.observations`));
      return unpacked;
    },
  };
}

async function storedAutomaton(name: string, source: string, file: string): Promise<Automaton> {
  const { parseAutomaton } = await import("../../automaton/read.js");
  return { ...parseAutomaton(source, `${file} (its automaton)`), name };
}

/** What `formatModel` writes. */
export async function ownModel(json: JsonObject, file: string): Promise<Model> {
  checkFormatVersion("model", json.formatVersion, MODEL_FORMAT_VERSION, file);
  const { automaton, provenance, ...head } = atPlace({ file }, () => checkShape(headSchema, json, ""));
  const subjects = atPlace({ file }, () => {
    const parameters = readParameterNames(json);
    const entries = new Map(membersOf(json.name, "name"));
    return head.subjects.map(({ name, kind, key = name }) => ({
      name,
      kind,
      attributes: membersOf(entries.get(key), `name.${key}`).map(([attribute, entry]) =>
        readAttribute(attribute, entry, parameters, `name.${key}.${attribute}`, file),
      ),
    }));
  });
  const measurements = provenance.measurements.map((folder) =>
    isAbsolute(folder) ? folder : join(dirname(file), folder),
  );
  return {
    subjects,
    parameterUnits: new Map(head.parameterUnits),
    automaton: automaton && (await storedAutomaton(automaton.name, automaton.source, file)),
    productLine: head.productLine,
    provenance: { ...provenance, measurements },
    warnings: head.warnings,
  };
}
