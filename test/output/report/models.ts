import { join } from "node:path";
import { formatCsv } from "../../../src/core/csv.js";
import { succeed } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";

export const HOSTILE = {
  number: "__proto__",
  category: "</script><img src=x onerror=alert(1)>",
  other: 'a"b\\N*/ $x^2 {%}&#',
  observed: "=1+1 Ω≤",
};
const CATEGORIES = ["<b>x</b>", "a|b```c", "\\input{x}", "constructor"];

/** Fits a table and gives the model's path. */
export async function fitTable(header: string[], rows: unknown[][], ...flags: string[]) {
  const folder = scratchFolder({ "table.csv": formatCsv(header, rows) });
  await succeed(["fit", "table.csv", "--observe", header.at(-1), "--jobs", "1", "-o", "model.json", ...flags], folder);
  return join(folder, "model.json");
}

/** (10 + 3 · number + other) times the category's position, from 1. */
export function hostileModel(...flags: string[]) {
  const rows = [1, 2, 4, 8].flatMap((number) =>
    CATEGORIES.flatMap((category, index) =>
      [0, 5, 10].map((other) => [number, category, other, (10 + 3 * number + other) * (index + 1)]),
    ),
  );
  return fitTable(Object.values(HOSTILE), rows, ...flags);
}
