import { WattomataError } from "../../core/errors.js";
import { isJsonObject, type JsonObject, parseJson } from "../../core/json.js";
import type { Table } from "../../core/table.js";

const MOST_NESTING = 8;

/** Members of inner objects are called like `config.rate`. */
function flattened(record: JsonObject, prefix = "", depth = 0): Array<[name: string, text: string]> {
  return Object.entries(record).flatMap(([key, value]): Array<[string, string]> => {
    if (isJsonObject(value) && depth < MOST_NESTING) return flattened(value, `${prefix}${key}.`, depth + 1);
    return [[prefix + key, typeof value === "string" ? value.trim() : value === null ? "" : JSON.stringify(value)]];
  });
}

/** A table of one JSON object a line. A key that a line lacks is an empty cell there. */
export function parseJsonLines(text: string, file: string): Table {
  const columns = new Map<string, number>();
  const rows = text.split("\n").flatMap((source, index) => {
    if (source.trim() === "") return [];
    const line = index + 1;
    const record = parseJson(source, file, line);
    if (!isJsonObject(record)) {
      throw new WattomataError("this line is not a JSON object", {
        place: { file, line },
        nextStep: 'Write one observation a line, like {"bytes": 32, "latency_us": 41.5}.',
      });
    }
    const cells: string[] = [];
    for (const [name, cell] of flattened(record)) {
      if (!columns.has(name)) columns.set(name, columns.size);
      cells[columns.get(name) as number] = cell;
    }
    return [{ line, cells }];
  });
  const header = [...columns.keys()];
  return {
    file,
    header,
    rows: rows.map(({ line, cells }) => ({ line, cells: header.map((_, index) => cells[index] ?? "") })),
  };
}
