import { gunzipSync, gzipSync } from "node:zlib";
import * as z from "zod";
import { at } from "../../core/arrays.js";
import { messageOf } from "../../core/errors.js";
import { checkShape, damagedAt } from "../../core/json.js";
import { storedColumn } from "../dataset/stored-column.js";
import type { Samples } from "../dataset/types.js";

const MAX_BYTES = 500e6;

const packedSchema = z
  .object({
    parameters: z.array(z.string()),
    columns: z.array(storedColumn),
    values: z.array(z.number()),
    weights: z.array(z.number()).optional(),
  })
  .refine(
    ({ parameters, columns, values, weights = values }) =>
      columns.length === parameters.length && [...columns, weights].every(({ length }) => length === values.length),
    "the columns differ in length",
  );

/** Observations as one text, which costs nothing to skip: Base64 of gzip of JSON, column by column. */
export function packSamples({ parameters, rows, values, weights }: Samples): string {
  const columns = parameters.map((_, column) => rows.map((row) => row[column] ?? null));
  const packed = gzipSync(JSON.stringify({ parameters, columns, values, weights }), { level: 4 });
  // This byte names the operating system, and the file is to be the same on all.
  packed[9] = 255;
  return packed.toString("base64");
}

export function unpackSamples(text: string, path: string): Samples {
  let json: unknown;
  try {
    json = JSON.parse(gunzipSync(Buffer.from(text, "base64"), { maxOutputLength: MAX_BYTES }).toString());
  } catch (error) {
    throw damagedAt(path, messageOf(error));
  }
  const { parameters, columns, values, weights } = checkShape(packedSchema, json, path);
  return {
    parameters,
    values,
    ...(weights && { weights }),
    rows: values.map((_, row) => columns.map((column) => at(column, row) ?? undefined)),
  };
}
