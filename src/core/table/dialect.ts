// How a table is spelled: what traces, events and observations have in common.
import { at } from "../arrays.js";
import { isUnitLabel } from "./header-units.js";

export const DECIMAL_MARKS = ["point", "comma"] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** A space stands for any run of them. */
export const SEPARATORS = [",", ";", "\t", "|", " "];
export const COMMENT_MARK = /^\s*"?(?:#|\/\/|%)\s*/;

export const isComment = (line: string): boolean => COMMENT_MARK.test(line);

/** A line that is drawn below a header, as in Markdown's `---|:--:` or `=== ===`. */
export const isRuledLine = (line: string): boolean => /^[\s,;|:+=-]*$/.test(line) && /---|===/.test(line);

/** Excel's first line `sep=;`. */
export const declaredSeparator = (firstLine = ""): string | undefined => /^"?sep=(.)"?$/i.exec(firstLine)?.[1];

/** Only `header-units.ts` knows what a meter measures. These may stand beside its units. */
const OTHER_UNIT = /^(?:[kMG]i?)?(?:B|Hz|bps|bit\/s|baud|Ω|[oO]hm)$|^(?:bytes?|bits?|cycles|dBm?|ppm|%|°[CF]|K)$/;
const NO_UNIT = /^[-–—/]?$/;
const MAX_UNIT_LENGTH = 12;

/** The units in a row below the header, or undefined if it is no row of units. Brackets are taken off. */
export function unitsOfRow(cells: readonly string[]): Array<string | undefined> | undefined {
  const bare = cells.map((cell) => cell.replace(/^[([](.*)[)\]]$/, "$1").trim());
  const isKnown = (label: string): boolean => isUnitLabel(label) || OTHER_UNIT.test(label);
  const labels = bare.filter((label) => !NO_UNIT.test(label));
  const unknown = bare.filter(
    (label, column) => !NO_UNIT.test(label) && !isKnown(label) && label === at(cells, column),
  );
  const mayBeUnit = (label: string): boolean => label.length <= MAX_UNIT_LENGTH && !/^[\d.+-]/.test(label);
  if (!labels.some(isKnown) || 2 * unknown.length >= labels.length || !unknown.every(mayBeUnit)) return undefined;
  return bare.map((label) => (NO_UNIT.test(label) ? undefined : label));
}
