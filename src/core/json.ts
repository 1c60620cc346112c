import type * as z from "zod";
import { messageOf, WattomataError } from "./errors.js";

export type JsonObject = Readonly<Record<string, unknown>>;

const TEXT_OR_PYTHON_WORD = /"[^"\\]*(?:\\.[^"\\]*)*"|-?Infinity|NaN/g;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Python's bare `NaN` and `Infinity` are read as null. `firstLine` is where `text` starts in the file. */
export function parseJson(text: string, file: string, firstLine = 1): unknown {
  const standard = /NaN|Infinity/.test(text)
    ? text.replace(TEXT_OR_PYTHON_WORD, (found) => (found.startsWith('"') ? found : "null"))
    : text;
  try {
    return JSON.parse(standard);
  } catch (error) {
    const [cause = "", position] = messageOf(error).split(/ (?:in JSON )?at position (\d+)/);
    const before = position === undefined ? standard.trimEnd() : standard.slice(0, Number(position));
    const isPlaced = position !== undefined || cause.includes("end of JSON") || !before.includes("\n");
    throw new WattomataError(`this is not valid JSON (${cause.replace(/\s+/g, " ")})`, {
      place: { file, line: isPlaced ? firstLine + before.split("\n").length - 1 : undefined },
      nextStep: "Check that the file is whole.",
    });
  }
}

/** An error for a part of a JSON file, such as `name.TX.power`, that is not as it must be. */
export function damagedAt(path: string, cause: string): WattomataError {
  return new WattomataError(`${path}: ${cause}`, {
    nextStep: "The file is damaged, or of another kind. Write it again.",
  });
}

/** The members of an object. Unlike a schema's record, it keeps one that is called `__proto__`. */
export function membersOf(value: unknown, path: string): Array<[name: string, member: unknown]> {
  if (!isJsonObject(value)) throw damagedAt(path, "an object is expected");
  return Object.entries(value);
}

export function checkShape<Schema extends z.ZodType>(schema: Schema, value: unknown, path: string): z.output<Schema> {
  // Compiling a schema costs more than it saves on the few hundred objects of a file.
  const { data, error } = schema.safeParse(value, { jitless: true });
  const issue = error?.issues[0];
  if (issue) throw damagedAt([path, ...issue.path.map(String)].filter(Boolean).join("."), issue.message);
  return data as z.output<Schema>;
}
