import { dirname, isAbsolute, join } from "node:path";
import { withLazyField } from "../../core/cached.js";
import { atPlace, checkFormatVersion } from "../../core/errors.js";
import { checkShape, type JsonObject, membersOf } from "../../core/json.js";
import { linkDuration } from "../link-duration.js";
import type { AttributeModel, Model } from "../types.js";
import { readEntryTree, readParameterNames } from "./dfatool-model.js";
import { unpackSamples } from "./observations.js";
import { attributeSchema, headSchema, MODEL_FORMAT_VERSION } from "./schema.js";

function readAttribute(name: string, entry: unknown, parameters: string[], path: string, file: string): AttributeModel {
  const { domain, fit, observations, ...described } = checkShape(attributeSchema, entry, path);
  const node = readEntryTree(entry, parameters, path);
  const attribute = { name, ...described, node, domain: new Map(domain), fitted: fit && { ...fit, node } };
  if (observations === undefined) return attribute;
  // Predictions do not need the observations, which may be most of the file.
  return withLazyField(attribute, "samples", () =>
    atPlace({ file }, () => unpackSamples(observations, `${path}.observations`)),
  );
}

/** Most predictions do not need the automaton, and reading it takes as long as reading all the formulas. */
async function withAutomaton(model: Model, name: string, source: string, file: string): Promise<Model> {
  const { parseAutomaton } = await import("../../device/automaton/read.js");
  return withLazyField(model, "automaton", () => ({ ...parseAutomaton(source, `${file} (its automaton)`), name }));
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
      attributes: linkDuration(
        membersOf(entries.get(key), `name.${key}`).map(([attribute, entry]) =>
          readAttribute(attribute, entry, parameters, `name.${key}.${attribute}`, file),
        ),
      ),
    }));
  });
  const measurements = provenance.measurements.map((folder) =>
    isAbsolute(folder) ? folder : join(dirname(file), folder),
  );
  const model = {
    subjects,
    parameterUnits: new Map(head.parameterUnits),
    productLine: head.productLine,
    runs: head.runs,
    supply_V: head.supply_V,
    provenance: { ...provenance, measurements },
    warnings: head.warnings,
  };
  return automaton ? withAutomaton(model, automaton.name, automaton.source, file) : model;
}
