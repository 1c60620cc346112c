import * as z from "zod";
import { unique } from "../../core/arrays.js";
import { checkShape, isJsonObject, type JsonObject, membersOf } from "../../core/json.js";
import { compareValues, type Value } from "../../core/values.js";
import { unitInName } from "../dataset/unit-names.js";
import type { ModelNode } from "../nodes.js";
import type { AttributeModel, Model, SubjectModel } from "../types.js";
import { decodeCategories, decodeImpliedCategories } from "./category-codes.js";
import { type NodeContext, nodeFromJson } from "./read-node.js";

const namesSchema = z.array(z.string());
const entrySchema = z.object({
  paramNames: namesSchema.nullish(),
  modelFunction: z.unknown(),
  paramValueToIndex: z.unknown().optional(),
});

/** A tree of dfatool's, with its categories by name. `codes` is for files that hold them beside the tree. */
export function readTree(json: unknown, context: NodeContext, path: string, codes?: unknown): ModelNode {
  const node = nodeFromJson(json, context, path);
  const given = (isJsonObject(json) ? json.paramValueToIndex : undefined) ?? codes;
  return given ? decodeCategories(node, given, context.parameter, `${path}.paramValueToIndex`) : node;
}

/** The tree of one attribute's entry under `name`. Arguments are called `arg0`, `arg1` and so on. */
export function readEntryTree(entry: unknown, parameters: readonly string[], path: string): ModelNode {
  const { paramNames, modelFunction, paramValueToIndex } = checkShape(entrySchema, entry, path);
  const context: NodeContext = {
    parameters: paramNames ?? parameters,
    parameter: (name) => name,
    argument: (index) => (Number.isInteger(index) && index >= 0 ? `arg${index}` : undefined),
  };
  return readTree(modelFunction, context, `${path}.modelFunction`, paramValueToIndex);
}

export function readParameterNames(json: JsonObject): string[] {
  return checkShape(namesSchema, json.parameters ?? [], "parameters");
}

function domainOf(seen: unknown): Map<string, Value[]> {
  const isValue = (value: unknown): value is Value => typeof value === "number" || typeof value === "string";
  return new Map(
    Object.entries(isJsonObject(seen) ? seen : {})
      .map(([name, values]): [string, Value[]] => [name, Array.isArray(values) ? values.filter(isValue) : []])
      .filter(([, values]) => values.length > 0)
      .map(([name, values]) => [name, unique(values).sort(compareValues)]),
  );
}

/** A model that was not fitted here. */
export function foreignModel(origin: "dfatool" | "data-sheet", file: string, subjects: SubjectModel[]): Model {
  const provenance = { origin, sources: [file], measurements: [], simulated: false, options: {} };
  return { subjects, parameterUnits: new Map(), provenance, warnings: [] };
}

/** What dfatool's `--export-json` writes. */
export function modelOfDfatool(json: JsonObject, file: string): Model {
  const parameters = readParameterNames(json);
  const seen = new Map(membersOf(json.paramValuesbyName ?? {}, "paramValuesbyName"));
  const subjects = membersOf(json.name, "name").map(([subject, entries]) => ({
    name: subject,
    attributes: membersOf(entries, `name.${subject}`).map(([name, entry]): AttributeModel => {
      const [path, domain] = [`name.${subject}.${name}`, domainOf(seen.get(subject))];
      const node = decodeImpliedCategories(readEntryTree(entry, parameters, path), domain, path);
      return { name, unit: unitInName(name).unit, node, domain };
    }),
  }));
  return foreignModel("dfatool", file, subjects);
}
