import { gzipSync } from "node:zlib";
import * as z from "zod";
import { at, unique } from "../../core/arrays.js";
import { atPlace, checkFormatVersion } from "../../core/errors.js";
import { checkShape, damagedAt, isJsonObject, type JsonObject, parseJson } from "../../core/json.js";
import { parseAutomaton } from "../../device/automaton/read.js";
import type { DatasetInput } from "./assemble.js";
import type { Frame, FrameColumn } from "./frame.js";
import { productLineSchema } from "./product-line/types.js";
import { storedColumn } from "./stored-column.js";
import type { Dataset, Subject } from "./types.js";

const FORMAT_VERSION = 1;
const FORMAT = "wattomata-observations";

const subjectSchema = z.object({
  name: z.string(),
  kind: z.enum(["state", "transition"]).optional(),
  parameters: z.array(z.object({ name: z.string(), unit: z.string().optional(), values: storedColumn })),
  attributes: z.array(
    z.object({
      name: z.string(),
      unit: z.string().optional(),
      description: z.string().optional(),
      minimize: z.boolean().optional(),
      values: z.array(z.number().nullable()),
      weights: z.array(z.number().nullable()).optional(),
    }),
  ),
});

const pairs = z.array(z.tuple([z.string(), z.union([z.number(), z.string()])])).transform((list) => new Map(list));

const runSchema = z.object({
  name: z.string(),
  parameters: pairs,
  calls: z.array(
    z.object({
      name: z.string(),
      site: z.string(),
      arguments: pairs,
      measured: z.array(z.tuple([z.string(), z.number()])).transform((list) => new Map(list)),
    }),
  ),
});

const fileSchema = z.object({
  simulated: z.boolean(),
  automaton: z.object({ name: z.string(), source: z.string() }).optional(),
  builds: z.literal(true).optional(),
  productLine: productLineSchema.optional(),
  supply_V: z.number().optional(),
  subjects: z.array(subjectSchema),
  runs: z.array(runSchema).optional(),
});

/** Attributes that were observed together share their rows, which is what lines them up again. */
function subjectToJson({ name, kind, attributes }: Subject, units: Dataset["parameterUnits"]): JsonObject {
  const rows = unique(
    attributes.toSorted((a, b) => b.rows.length - a.rows.length).flatMap((attribute) => attribute.rows),
  );
  return {
    name,
    kind,
    parameters: at(attributes, 0).parameters.map((parameter, column) => ({
      name: parameter,
      unit: units.get(parameter),
      values: rows.map((row) => row[column] ?? null),
    })),
    attributes: attributes.map(({ parameters: _, rows: own, values, weights, ...described }) => {
      const indexes = new Map(own.map((row, index) => [row, index]));
      const aligned = (cells: readonly number[]): Array<number | null> =>
        rows.map((row) => cells[indexes.get(row) ?? cells.length] ?? null);
      return { ...described, values: aligned(values), weights: weights && aligned(weights) };
    }),
  };
}

/** A whole data set as one file, JSON in gzip, which `readDataset` reads. */
export function formatObservations({
  subjects,
  runs,
  parameterUnits,
  simulated,
  automaton,
  builds,
  productLine,
  supply_V,
}: Dataset): Uint8Array {
  return gzipSync(
    JSON.stringify({
      format: FORMAT,
      formatVersion: FORMAT_VERSION,
      simulated,
      automaton: automaton && { name: automaton.name, source: automaton.source },
      builds,
      productLine,
      supply_V,
      subjects: subjects.map((subject) => subjectToJson(subject, parameterUnits)),
      runs: runs?.map(({ name, parameters, calls }) => ({
        name,
        parameters: [...parameters],
        calls: calls.map((call) => ({ ...call, arguments: [...call.arguments], measured: [...call.measured] })),
      })),
    }),
  );
}

export function isObservationsFile(text: string): boolean {
  return new RegExp(`^\\s*\\{\\s*"format":\\s*"${FORMAT}"`).test(text);
}

function frameOf({ name, kind, parameters, attributes }: z.output<typeof subjectSchema>, file: string): Frame {
  const [size = 0, other] = unique([...parameters, ...attributes].map(({ values }) => values.length));
  if (other !== undefined) throw damagedAt(name, "the columns differ in length");
  const columns = <Cell>(stored: Array<{ name: string; values: Array<Cell | null> }>): Map<string, FrameColumn<Cell>> =>
    new Map(stored.map((column) => [column.name, column.values.map((cell) => cell ?? undefined)]));
  return {
    name,
    kind,
    places: new Array(size).fill({ file }),
    parameters: columns(parameters),
    attributes: columns(attributes),
    weights: columns(attributes.flatMap(({ name, weights }) => (weights ? { name, values: weights } : []))),
  };
}

export function inputOfObservations(text: string, file: string): DatasetInput {
  const json = parseJson(text, file);
  checkFormatVersion("file of observations", isJsonObject(json) && json.formatVersion, FORMAT_VERSION, file);
  const { subjects, runs, automaton, ...rest } = atPlace({ file }, () => checkShape(fileSchema, json, ""));
  return {
    ...rest,
    sources: [file],
    runs: runs?.map((run) => ({ ...run, place: { file } })),
    frames: atPlace({ file }, () => subjects.map((subject) => frameOf(subject, file))),
    automaton: automaton && { ...parseAutomaton(automaton.source, `${file} (its automaton)`), name: automaton.name },
    describe(subject, name) {
      const columns = subjects
        .filter((stored) => stored.name === subject)
        .flatMap(({ parameters, attributes }) => [...attributes.map(({ weights: _, ...rest }) => rest), ...parameters]);
      const { name: _, values: __, ...described } = columns.find((column) => column.name === name) ?? {};
      return described;
    },
  };
}
