// Monsoon's PowerTool, on a computer that writes decimal commas, puts commas between the cells too: `20,00,184,380`.
import type { ByteSource } from "../../../core/byte-source.js";
import type { Layout } from "../../../core/table/layout.js";
import { rewritten } from "../lines.js";

const WHOLE_PAIRS = /^-?\d+,\d+(?:,-?\d+,\d+)*$/;
const ROW = /^-?\d/;

/** Whether each number has fallen into two cells at its decimal comma. A damaged row does not count. */
export function hasSplitNumbers({ separator, names, rows }: Layout): boolean {
  const whole = rows.filter((cells) => cells.length === 2 * names.length && WHOLE_PAIRS.test(cells.join()));
  return separator === "," && whole.length > rows.length / 2;
}

/** The table with a point in place of each decimal comma. */
export function withDecimalPoints(source: ByteSource): ByteSource {
  return rewritten(source, () => (line) => {
    if (line === undefined) return "";
    return `${ROW.test(line) ? line.replace(/(\d+),(\d+)/g, "$1.$2") : line}\n`;
  });
}
