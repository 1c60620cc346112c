import { formatCount } from "../../core/units.js";
import type { AttributeModel } from "../types.js";
import type { Display, DisplayTree } from "./display.js";
import { attributeLabel, displayNode } from "./tree.js";

export interface TextOptions {
  /** Show each fitted number's standard error, as in `(8.00 ± 0.012)`. */
  errors?: boolean;
}

/** A run of text. A fitted number is one of its own, with its standard error. */
export interface TextSpan {
  text: string;
  error?: string;
  /** Whether it is the sign between two terms of the outermost sum, where a long line may break. */
  startsTerm?: boolean;
}

export interface FormulaLine {
  /** In columns. */
  indent: number;
  spans: TextSpan[];
  /** Whether its formula is a single number. */
  isConstant?: boolean;
}

const RAISED: Readonly<Record<string, string>> = { 2: "²", 3: "³" };

const spansOf = (...parts: Array<string | Display>): TextSpan[] =>
  parts.flatMap((part) => (typeof part === "string" ? [{ text: part }] : displaySpans(part)));
const joined = (parts: Display[], separator: string): TextSpan[] =>
  parts.flatMap((part, index) => spansOf(index > 0 ? separator : "", part));

function displaySpans(display: Display, isOutermost = false): TextSpan[] {
  switch (display.kind) {
    case "number":
      return [{ text: display.text, error: display.error }];
    case "name":
      return spansOf(display.name);
    case "sum":
      return display.terms.flatMap(({ negative, term }, index) => [
        index > 0 ? { text: negative ? " − " : " + ", startsTerm: isOutermost } : { text: negative ? "−" : "" },
        ...displaySpans(term),
      ]);
    case "product":
      return joined(display.factors, "·");
    case "fraction":
      return spansOf(display.numerator, " / ", display.denominator);
    case "power": {
      const { base, exponent } = display;
      const raised = exponent.kind === "number" && !exponent.error ? RAISED[exponent.text] : undefined;
      return raised ? spansOf(base, raised) : spansOf(base, "^", exponent);
    }
    case "call":
      return [...spansOf(`${display.name}(`), ...joined(display.operands, ", "), ...spansOf(")")];
    case "brackets":
      return spansOf("(", display.inner, ")");
    case "unit":
      return spansOf(display.inner, ` ${display.unit}`);
    case "operation":
      return spansOf(...(display.left ? [display.left, " "] : []), `${display.operator} `, display.right);
  }
}

export function spansText(spans: readonly TextSpan[], { errors }: TextOptions = {}): string {
  return spans.map(({ text, error }) => (errors && error ? `(${text} ± ${error})` : text)).join("");
}

export function displayText(display: Display, options: TextOptions = {}): string {
  return spansText(displaySpans(display), options);
}

function isConstant(display: Display): boolean {
  if (display.kind === "sum") return display.terms.length === 1 && display.terms.every(({ term }) => isConstant(term));
  return display.kind === "unit" ? isConstant(display.inner) : display.kind === "number";
}

const after = (text: string, line: FormulaLine): FormulaLine => ({ ...line, spans: [{ text }, ...line.spans] });
const indented = (line: FormulaLine): FormulaLine => ({ ...line, indent: line.indent + 2 });

/** A formula follows its heading on the same line, and anything longer stands below it. */
function headed(heading: string, tree: DisplayTree, isInline: boolean): FormulaLine[] {
  const lines = linesOf(tree);
  if (isInline) return lines.map((line) => after(`${heading} `, line));
  return [{ indent: 0, spans: spansOf(heading) }, ...lines.map(indented)];
}

function linesOf(tree: DisplayTree): FormulaLine[] {
  switch (tree.kind) {
    case "formula":
      return [{ indent: 0, spans: displaySpans(tree.formula, true), isConstant: isConstant(tree.formula) }];
    case "forest":
      return [
        {
          indent: 0,
          spans: spansOf(tree.intercept, ` + the ${tree.aggregate} of ${formatCount(tree.trees.length, "tree")}`),
        },
      ];
    case "cases":
      return tree.cases.flatMap(({ condition, tree: below }) =>
        headed(`if ${condition}:`, below, below.kind === "formula"),
      );
    case "parts":
      return tree.parts.flatMap((part, index) =>
        linesOf(part).map((line, row) =>
          index > 0 && row === 0 ? after(`+ ${" ".repeat(line.indent)}`, { ...line, indent: 0 }) : indented(line),
        ),
      );
  }
}

export const lineText = ({ indent, spans }: FormulaLine, options?: TextOptions): string =>
  " ".repeat(indent) + spansText(spans, options);

/** One line for a formula, and else one for each case or part, indented by depth. A forest is only counted. */
export function treeLines(tree: DisplayTree, options: TextOptions = {}): string[] {
  return linesOf(tree).map((line) => lineText(line, options));
}

/** An attribute's model as lines, the first of which starts like `duration =`. */
export function attributeFormula(
  attribute: AttributeModel,
  parameterUnits: ReadonlyMap<string, string>,
): FormulaLine[] {
  const tree = displayNode(attribute, parameterUnits);
  return headed(`${attributeLabel(attribute)} =`, tree, tree.kind === "formula" || tree.kind === "forest");
}

export function attributeLines(
  attribute: AttributeModel,
  parameterUnits: ReadonlyMap<string, string>,
  options: TextOptions = {},
): string[] {
  return attributeFormula(attribute, parameterUnits).map((line) => lineText(line, options));
}
