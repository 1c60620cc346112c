import { kind } from "./kind.js";

/** About text files and tables of any kind. */
export const TABLES_WARNINGS = {
  "code-page": kind("The file is not UTF-8, and was read in a legacy code page."),
  "cut-off": kind("The file ends in the middle of its data. What is whole was read."),
};
