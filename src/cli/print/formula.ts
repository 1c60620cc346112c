import { type FormulaLine, lineText, spansText, type TextSpan } from "../../model/print/text.js";

const WIDTH = 100;
const CONTINUATION_INDENT = 4;

/** Breaks a long line between the terms of its outermost sum. */
function wrapped({ indent, spans }: FormulaLine): FormulaLine[] {
  const terms: TextSpan[][] = [[]];
  for (const span of spans) {
    if (span.startsTerm) terms.push([]);
    terms.at(-1)?.push(span);
  }
  const lines: FormulaLine[] = [];
  for (const term of terms) {
    const last = lines.at(-1);
    if (!last) lines.push({ indent, spans: term });
    else if (lineText(last).length + spansText(term).length <= WIDTH) last.spans.push(...term);
    // The sign brings a blank of its own.
    else lines.push({ indent: indent + CONTINUATION_INDENT - 1, spans: term });
  }
  return lines;
}

function errorsLine({ indent, spans }: FormulaLine): string {
  let [below, column] = ["", indent];
  for (const { text, error } of spans) {
    if (error) below = `${`${below} `.padEnd(column)}±${error}`;
    column += text.length;
  }
  return below;
}

/** Puts each standard error below its number, where it does not break up the formula. A lone constant keeps its own. */
export function withErrorsBelow(line: FormulaLine): string[] {
  if (line.isConstant) return [lineText(line, { errors: true })];
  return wrapped(line).flatMap((part) => [lineText(part), errorsLine(part)].filter(Boolean));
}
