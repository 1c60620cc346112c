// The formulas, and a table of the models, for a paper.
import { formatCount } from "../../core/units.js";
import type { Display, DisplayTree } from "../../model/print/display.js";
import { inOneLine, unbracketed } from "../../model/print/display.js";
import { displayText } from "../../model/print/text.js";
import { displayNode } from "../../model/print/tree.js";
import type { Model } from "../../model/types.js";
import type { Exporter } from "../exporter.js";
import { entriesOf, type ModelEntry } from "../model-view/build-view.js";
import { summaryTable } from "../model-view/summary.js";
import { formulaLines } from "./lines.js";
import { texText } from "./tex.js";

/** In characters of plain text. */
const LINE_LENGTH = 56;
const MAX_IN_A_BRACE = 12;

const asText = (text: string): string => `\\text{${texText(text)}}`;

function texNumber(text: string): string {
  const [mantissa, exponent] = text.replaceAll("−", "-").split("e");
  return exponent ? `${mantissa} \\cdot 10^{${exponent}}` : `${mantissa}`;
}

function texOf(display: Display): string {
  switch (display.kind) {
    case "number":
      return texNumber(display.text);
    case "name":
      return `\\textit{${texText(display.name)}}`;
    case "sum":
      return display.terms
        .map(({ negative, term }, index) => (negative ? " - " : index > 0 ? " + " : "") + texOf(term))
        .join("")
        .trim();
    case "product":
      return display.factors.map(texOf).join(" \\cdot ");
    case "fraction":
      return `\\frac{${texOf(unbracketed(display.numerator))}}{${texOf(unbracketed(display.denominator))}}`;
    case "power": {
      // A number such as 2·10⁹ must be raised as a whole.
      const isCompound = display.base.kind === "number" && display.base.text.includes("e");
      return `{${texOf(isCompound ? { kind: "brackets", inner: display.base } : display.base)}}^{${texOf(inOneLine(unbracketed(display.exponent)))}}`;
    }
    case "call": {
      const { name, operands } = display;
      const [open, close] =
        name === "ceil" || name === "floor" ? [`\\left\\l${name} `, `\\r${name}`] : [`${asText(name)}\\left(`, ")"];
      return `${open}${operands.map(texOf).join(", ")}\\right${close}`;
    }
    case "brackets":
      return `\\left(${texOf(display.inner)}\\right)`;
    case "unit":
      return `${texOf(display.inner)}\\,${asText(display.unit)}`;
    case "operation":
      return `${display.left ? texOf(display.left) : ""} \\mathbin{${asText(display.operator)}} ${texOf(display.right)}`;
  }
}

/** Nested cases become one list, each with the conditions that it needs. */
function flatCases(tree: DisplayTree, conditions: readonly string[]): Array<[tree: DisplayTree, condition: string]> {
  if (tree.kind !== "cases") return [[tree, conditions.join(", ")]];
  return tree.cases.flatMap(({ condition, tree: below }) => {
    // A later bound on the same side of a parameter is the tighter one.
    const side = /^.+ [<≤>≥] /.exec(condition)?.[0];
    const isLooser = (earlier: string): boolean =>
      Boolean(side && earlier.startsWith(side) && !earlier.includes(" and "));
    return flatCases(below, [...conditions.filter((earlier) => !isLooser(earlier)), condition]);
  });
}

const indented = (row: string): string => `\\quad ${row}`;

function fitsBeside(tree: DisplayTree, text: string): boolean {
  return tree.kind === "formula" && displayText(tree.formula).length + text.length <= LINE_LENGTH;
}

/** A few short cases share a brace. Others stand below their conditions, where lines and pages can break. */
function caseRows(tree: DisplayTree & { kind: "cases" }, isPart: boolean): string[] {
  const cases = flatCases(tree, []);
  if (cases.length > MAX_IN_A_BRACE || !cases.every(([below, condition]) => fitsBeside(below, condition))) {
    return tree.cases.flatMap(({ condition, tree: below }) => [
      asText(`if ${condition}:`),
      ...rowsOf(below, isPart).map(indented),
    ]);
  }
  const cells = cases.map(([below, condition]) => [rowsOf(below).join(" "), asText(`if ${condition}`)]);
  if (isPart && cells.length === 1) return [`\\left(${cells.flat().join("\\ ")}\\right)`];
  return [`\\begin{cases}\n${cells.map((row) => `    ${row.join(" & ")}`).join(" \\\\[1ex]\n")}\n  \\end{cases}`];
}

/** In a part of a sum, a case that is not listed adds nothing. */
function rowsOf(tree: DisplayTree, isPart = false): string[] {
  switch (tree.kind) {
    case "formula":
      return formulaLines(tree.formula, LINE_LENGTH).map(
        (terms, index) => (index > 0 && !terms[0]?.negative ? "+ " : "") + texOf({ kind: "sum", terms }),
      );
    case "forest":
      return [
        `${texOf(tree.intercept)} + ${asText(`the ${tree.aggregate} of ${formatCount(tree.trees.length, "tree")}`)}`,
      ];
    case "parts":
      return tree.parts.flatMap((part, index) =>
        rowsOf(part, true).map((row, line) => (index > 0 && line === 0 ? `+ ${row}` : row)),
      );
    case "cases":
      return caseRows(tree, isPart);
  }
}

function equation({ attribute, view }: ModelEntry, model: Model): string {
  const tree = displayNode(attribute, model.parameterUnits);
  const [name, rows] = [`${asText(view.title)} =`, rowsOf(tree)];
  const lines = fitsBeside(tree, view.title) ? [[name, ...rows].join(" ")] : [name, ...rows.map(indented)];
  const remark = attribute.fitted?.second
    ? "% The table's figures are those of a second predictor, which is better than this formula.\n"
    : "";
  return `${remark}{\\allowdisplaybreaks\\begin{align*}\n${lines.map((line) => `  &${line}`).join(" \\\\\n")}\n\\end{align*}}\n`;
}

function tabular(entries: readonly ModelEntry[]): string {
  const line = (cells: readonly string[]): string => `  ${cells.map(texText).join(" & ")} \\\\\n`;
  const [titles, ...rows] = summaryTable(entries);
  return `{\\small\\noindent\\begin{tabular}{@{}${"lrrrl".slice(0, titles.length)}@{}}\n${line(titles)}  \\hline\n${rows.map(line).join("")}\\end{tabular}}\n`;
}

export const latexExporter: Exporter = {
  export(model) {
    const entries = entriesOf(model);
    const comment = `% Written by Wattomata${model.provenance.simulated ? " from simulated data" : ""}. Needs \\usepackage{amsmath}.\n`;
    return [
      {
        name: "formulas.tex",
        content: [comment, tabular(entries), ...entries.map((entry) => equation(entry, model))].join("\n"),
      },
    ];
  },
};
