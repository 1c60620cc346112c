import { parseTable, type Table } from "../../core/table.js";
import { readText } from "../../core/text.js";
import { parseJsonLines } from "../../dataset/read/json-lines.js";

/** The configurations to predict, from CSV, TSV or JSON Lines. */
export async function readConfigurations(file: string): Promise<Table> {
  const text = await readText(file);
  return /^\s*\{/.test(text) ? parseJsonLines(text, file) : parseTable(text, file);
}
