import type { Display } from "../../model/print/display.js";
import { displayText } from "../../model/print/text.js";

type Term = (Display & { kind: "sum" })["terms"][number];

/** Fills lines of about `width` with the items, in their order. An item that is longer gets a line to itself. */
function packLines<T>(items: readonly T[], lengthOf: (item: T) => number, width: number): T[][] {
  const lines: T[][] = [];
  let used = Number.POSITIVE_INFINITY;
  for (const item of items) {
    if (used + lengthOf(item) > width) {
      lines.push([]);
      used = 0;
    }
    lines.at(-1)?.push(item);
    used += lengthOf(item);
  }
  return lines;
}

const sumOf = (terms: Term[]): Display => ({ kind: "sum", terms });

function bracketed(display: Display): Display {
  if (display.kind !== "sum") return display;
  const [first, second] = display.terms;
  return first && !first.negative && !second ? first.term : { kind: "brackets", inner: display };
}

/** Shorter formulas that add up to `display`. A long numerator is shared among several fractions. */
function summands(display: Display, width: number): Display[] {
  if (displayText(display).length <= width) return [display];
  switch (display.kind) {
    case "sum":
      return formulaLines(display, width).map(sumOf);
    case "brackets":
      return summands(display.inner, width).map(bracketed);
    case "unit":
      return summands(display.inner, width).map((inner) => ({ ...display, inner: bracketed(inner) }));
    case "fraction":
      return summands(display.numerator, width).map((above) => ({ ...display, numerator: bracketed(above) }));
    default:
      return [display];
  }
}

/** A formula's terms, in lines of about `width` characters. */
export function formulaLines(formula: Display, width: number): Term[][] {
  const terms = formula.kind === "sum" ? formula.terms : [{ negative: false, term: formula }];
  const short = terms.flatMap(({ negative, term }) =>
    summands(term, width).map((piece) => ({ negative, term: bracketed(piece) })),
  );
  return packLines(short, ({ term }) => displayText(term).length + " + ".length, width);
}
