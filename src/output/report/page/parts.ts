import type { Verdict } from "../../../model/types.js";
import { type Child, type Markup, markup } from "../../markup.js";

export interface HtmlColumn {
  title: Child;
  /** Set on figures, which stand right-aligned. */
  numeric?: boolean;
}

/** A table that scrolls by itself where the page is too narrow for it. */
export function table(caption: string, columns: readonly HtmlColumn[], rows: ReadonlyArray<readonly Child[]>): Markup {
  const alignment = (index: number): string => (columns[index]?.numeric ? "figure" : "");
  const head = columns.map(({ title }, index) => markup`<th scope="col" class="${alignment(index)}">${title}</th>`);
  const body = rows.map(
    (cells) => markup`<tr>${cells.map((cell, index) => markup`<td class="${alignment(index)}">${cell}</td>`)}</tr>`,
  );
  return markup`<div class="scroll"><table aria-label="${caption}"><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

/** Terms with their values. Those without one are left out. */
export function facts(pairs: ReadonlyArray<readonly [term: string, value: Child]>): Markup {
  const given = pairs.filter(([, value]) => value !== undefined && value !== false && value !== "");
  return markup`<dl class="facts">${given.map(([term, value]) => markup`<dt>${term}</dt><dd>${value}</dd>`)}</dl>`;
}

export function folded(summary: Child, content: Child): Markup {
  return markup`<details class="more"><summary>${summary}</summary>${content}</details>`;
}

export function verdictChip(verdict: Verdict | undefined): Markup | undefined {
  return verdict && markup`<span class="verdict ${verdict.grade}" title="${verdict.text}">${verdict.grade}</span>`;
}
