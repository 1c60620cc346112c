import { dirname, relative, sep } from "node:path";
import { unique } from "../../core/arrays.js";
import type { JsonObject } from "../../core/json.js";
import { writeWhole } from "../../core/output.js";
import { compareValues, type Value } from "../../core/values.js";
import { parametersIn } from "../tree.js";
import type { AttributeModel, Model, SubjectModel } from "../types.js";
import { packSamples } from "./observations.js";
import { MODEL_FORMAT_VERSION } from "./schema.js";
import { nodeToJson } from "./write-node.js";

/** All parameters that the model's attributes were measured with or read, sorted as dfatool sorts them. */
export function parametersOf({ subjects }: Model): string[] {
  const attributes = subjects.flatMap((subject) => subject.attributes);
  return unique(attributes.flatMap(({ domain, node }) => [...domain.keys(), ...parametersIn(node)])).sort(
    compareValues,
  );
}

function attributeToJson(attribute: AttributeModel, parameters: readonly string[]): JsonObject {
  const { unit, description, minimize, node, domain, sometimesUnset, reading, fitted, quality, samples } = attribute;
  return {
    paramNames: parameters,
    argCount: 0,
    unit,
    description,
    minimize,
    modelFunction: nodeToJson(node, { parameters }),
    coefficientNames: attribute.coefficientNames,
    domain: [...domain],
    sometimesUnset,
    reading,
    fit: fitted && { ...fitted, node: undefined },
    quality,
    observations: samples && packSamples(samples),
  };
}

function valuesSeen({ attributes }: SubjectModel, parameters: readonly string[]): JsonObject {
  const seen = (name: string): Value[] => unique(attributes.flatMap(({ domain }) => domain.get(name) ?? []));
  return Object.fromEntries(parameters.map((name) => [name, seen(name)]));
}

/** A state and a call may share a name, which dfatool's layout has no room for. */
function keyed(subjects: readonly SubjectModel[]): Map<string, SubjectModel> {
  const byKey = new Map<string, SubjectModel>();
  for (const subject of subjects) {
    let key = subject.name;
    while (byKey.has(key)) key += "()";
    byKey.set(key, subject);
  }
  return byKey;
}

/** The oldest version whose readers would get the model right. */
function formatVersionOf({ subjects }: Model): number {
  const seconds = subjects.flatMap(({ attributes }) => attributes.flatMap(({ fitted }) => fitted?.second ?? []));
  const members = seconds.flatMap((second) => [second, ...(second.others ?? [])]);
  if (members.some((member) => member.kind === "gp" && member.regions)) return MODEL_FORMAT_VERSION;
  return seconds.some(({ others }) => others) ? 2 : 1;
}

/** The text of a model file. `file` is where it will stand: it refers to its measurements from there. */
export function formatModel(model: Model, file = "model.json"): string {
  const { automaton, provenance } = model;
  const parameters = parametersOf(model);
  const subjects = [...keyed(model.subjects)];
  const bySubject = (convert: (subject: SubjectModel) => JsonObject): JsonObject =>
    Object.fromEntries(subjects.map(([key, subject]) => [key, convert(subject)]));
  const fromFile = (folder: string): string => relative(dirname(file), folder).replaceAll(sep, "/") || ".";
  const json = {
    formatVersion: formatVersionOf(model),
    provenance: { ...provenance, measurements: provenance.measurements.map(fromFile) },
    warnings: model.warnings,
    subjects: subjects.map(([key, { name, kind }]) => ({ name, kind, key: key === name ? undefined : key })),
    parameters,
    parameterUnits: [...model.parameterUnits],
    paramValuesbyName: bySubject((subject) => valuesSeen(subject, parameters)),
    name: bySubject(({ attributes }) =>
      Object.fromEntries(attributes.map((attribute) => [attribute.name, attributeToJson(attribute, parameters)])),
    ),
    automaton: automaton && { name: automaton.name, source: automaton.source },
    productLine: model.productLine,
    runs: model.runs,
    supply_V: model.supply_V,
  };
  return `${JSON.stringify(json)}\n`;
}

export function writeModel(model: Model, file: string): Promise<void> {
  return writeWhole(file, formatModel(model, file));
}
