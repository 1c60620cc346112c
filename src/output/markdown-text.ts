import { printable } from "./markup.js";

/** Text that Markdown shows as it is, also in a table's cell. */
export function markdownText(text: string): string {
  return printable(text)
    .replace(/[\n\t]/g, " ")
    .replace(/[\\`*[\]<>|&~$#!@]|(?<![\p{L}\d])_|_(?![\p{L}\d])/gu, "\\$&");
}

export function markdownRow(cells: readonly string[]): string {
  return `| ${cells.map(markdownText).join(" | ")} |`;
}
