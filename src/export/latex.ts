// The formulas, and a table of the models, for a paper.
import { formatCount } from "../core/units.js";
import type { Display, DisplayTree } from "../model/print/display.js";
import { displayText } from "../model/print/text.js";
import { displayNode } from "../model/print/tree.js";
import type { Model } from "../model/types.js";
import { type Entry, entriesOf } from "../report/model/build-view.js";
import { SUMMARY_TITLES, summaryRow } from "../report/model/summary.js";
import { unbracketed } from "../report/page/formula.js";
import type { Exporter } from "./exporter.js";
import { packLines } from "./lines.js";
import { texText } from "./tex.js";

/** In signs of plain text. */
const LINE_LENGTH = 70;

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
      return `{${texOf(isCompound ? { kind: "brackets", inner: display.base } : display.base)}}^{${texOf(unbracketed(display.exponent))}}`;
    }
    case "call":
      return `${asText(display.name)}\\left(${display.operands.map(texOf).join(", ")}\\right)`;
    case "brackets":
      return `\\left(${texOf(display.inner)}\\right)`;
    case "unit":
      return `${texOf(display.inner)}\\,${asText(display.unit)}`;
    case "operation":
      return `${display.left ? texOf(display.left) : ""} \\mathbin{${asText(display.operator)}} ${texOf(display.right)}`;
  }
}

/** A long sum breaks before a term. */
function inLines(formula: Display): string {
  if (formula.kind !== "sum") return texOf(formula);
  const lines = packLines(formula.terms, ({ term }) => displayText(term).length + 3, LINE_LENGTH);
  if (lines.length === 1) return texOf(formula);
  const texts = lines.map(
    (terms, index) => (index > 0 && !terms[0]?.negative ? "+ " : "") + texOf({ kind: "sum", terms }),
  );
  return `\\begin{aligned}[t]\n      &${texts.join(" \\\\\n      &\\quad ")}\n    \\end{aligned}`;
}

/** Nested cases become one list, each with all of its conditions. */
function flatCases(tree: DisplayTree, conditions: readonly string[]): Array<[tree: DisplayTree, condition: string]> {
  if (tree.kind !== "cases") return [[tree, conditions.join(", ")]];
  return tree.cases.flatMap(({ condition, tree: below }) => flatCases(below, [...conditions, condition]));
}

/** `nextLine` stands between the parts of a sum. In one, a case that is not listed adds nothing. */
function texOfTree(tree: DisplayTree, nextLine = " ", isPart = false): string {
  switch (tree.kind) {
    case "formula":
      return inLines(tree.formula);
    case "forest":
      return `${texOf(tree.intercept)} + ${asText(`the ${tree.aggregate} of ${formatCount(tree.trees.length, "tree")}`)}`;
    case "parts":
      return tree.parts.map((part) => texOfTree(part, " ", true)).join(`${nextLine}+ `);
    case "cases": {
      const cases = flatCases(tree, []).map(([below, condition]) => [
        texOfTree(below, " ", isPart),
        asText(`if ${condition}`),
      ]);
      if (isPart && cases.length === 1) return `\\left(${cases.flat().join("\\ ")}\\right)`;
      return `\\begin{cases}\n${cases.map((cells) => `    ${cells.join(" & ")}`).join(" \\\\[1ex]\n")}\n  \\end{cases}`;
    }
  }
}

function equation({ attribute, view }: Entry, model: Model): string {
  const formula = texOfTree(displayNode(attribute, model.parameterUnits), " \\\\\n  &\\quad ");
  const remark = attribute.fitted?.second
    ? "% The table's figures are those of a second predictor, which is better than this formula.\n"
    : "";
  return `${remark}\\begin{align*}\n  ${asText(view.title)} &= ${formula}\n\\end{align*}\n`;
}

function tabular(entries: readonly Entry[]): string {
  const line = (cells: readonly string[]): string => `  ${cells.map(texText).join(" & ")} \\\\\n`;
  return `\\begin{tabular}{lrrrl}\n${line(SUMMARY_TITLES)}  \\hline\n${entries.map((entry) => line(summaryRow(entry))).join("")}\\end{tabular}\n`;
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
