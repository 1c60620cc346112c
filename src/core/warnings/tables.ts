import { kind } from "./kind.js";

/** About text files and tables of any kind. */
export const TABLES_WARNINGS = {
  "code-page": kind("The file is not UTF-8, and its names in Cyrillic, Asian or other scripts are garbled."),
  "cut-off": kind("The file ends in the middle of its data. What is whole was read."),
  "several-sheets": kind<{ sheets: string[] }>(
    "A workbook has several sheets with tables, and only the first was read.",
  ),
  "uncalculated-formula": kind("A workbook holds a formula without its result, and the cell counts as empty."),
};
