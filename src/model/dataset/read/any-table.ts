import { WattomataError } from "../../../core/errors.js";
import { isJsonObject, type JsonObject, parseJson } from "../../../core/json.js";
import { parseTable, type Table } from "../../../core/table.js";

const MAX_NESTING = 8;
const NOT_A_RECORD = /^\s*(?:#|\/\/|```|$)/;

/** Members of inner objects are called like `config.rate`. */
function flattened(record: JsonObject, prefix = "", depth = 0): Array<[name: string, text: string]> {
  return Object.entries(record).flatMap(([key, value]): Array<[string, string]> => {
    if (isJsonObject(value) && depth < MAX_NESTING) return flattened(value, `${prefix}${key}.`, depth + 1);
    return [[prefix + key, typeof value === "string" ? value.trim() : value === null ? "" : JSON.stringify(value)]];
  });
}

/** A key that a record lacks is an empty cell there. */
export function tableOfRecords(records: ReadonlyArray<{ line: number; record: unknown }>, file: string): Table {
  const columns = new Map<string, number>();
  const rows = records.map(({ line, record }) => {
    if (!isJsonObject(record)) {
      throw new WattomataError("this is not a JSON object", {
        place: { file, line },
        nextStep: 'Write one observation a line, like {"bytes": 32, "latency_us": 41.5}.',
      });
    }
    const cells: string[] = [];
    for (const [name, cell] of flattened(record)) {
      if (!columns.has(name)) columns.set(name, columns.size);
      cells[columns.get(name) as number] = cell;
    }
    return { line, cells };
  });
  const header = [...columns.keys()];
  return {
    file,
    header,
    rows: rows.map(({ line, cells }) => ({ line, cells: header.map((_, index) => cells[index] ?? "") })),
  };
}

/** A table as CSV or its like, as JSON Lines, or as a JSON list of objects, in which a row's `line` is its number. */
export function parseAnyTable(text: string, file: string): Table {
  if (/^\s*\[\s*\{/.test(text)) {
    return tableOfRecords(
      (parseJson(text, file) as unknown[]).map((record, index) => ({ line: index + 1, record })),
      file,
    );
  }
  const first = text.split("\n", 100).find((source) => !NOT_A_RECORD.test(source));
  if (!first?.trimStart().startsWith("{")) return parseTable(text, file);
  const records = text
    .split("\n")
    .flatMap((source, index) =>
      NOT_A_RECORD.test(source) ? [] : [{ line: index + 1, record: parseJson(source, file, index + 1) }],
    );
  return tableOfRecords(records, file);
}
