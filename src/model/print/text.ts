import { indent } from "../../core/indent.js";
import { formatCount } from "../../core/units.js";
import type { AttributeModel } from "../types.js";
import type { Display, DisplayTree } from "./display.js";
import { attributeLabel, displayNode } from "./tree.js";

export interface TextOptions {
  /** Show each fitted number's standard error, as in `(8.00 ± 0.012)`. */
  errors?: boolean;
}

const RAISED: Readonly<Record<string, string>> = { 2: "²", 3: "³" };

export function displayText(display: Display, options: TextOptions = {}): string {
  const text = (part: Display): string => displayText(part, options);
  switch (display.kind) {
    case "number":
      return options.errors && display.error ? `(${display.text} ± ${display.error})` : display.text;
    case "name":
      return display.name;
    case "sum":
      return display.terms
        .map(({ negative, term }, index) => (index > 0 ? (negative ? " − " : " + ") : negative ? "−" : "") + text(term))
        .join("");
    case "product":
      return display.factors.map(text).join("·");
    case "fraction":
      return `${text(display.numerator)} / ${text(display.denominator)}`;
    case "power": {
      const raised = display.exponent.kind === "number" ? RAISED[text(display.exponent)] : undefined;
      return text(display.base) + (raised ?? `^${text(display.exponent)}`);
    }
    case "call":
      return `${display.name}(${display.operands.map(text).join(", ")})`;
    case "brackets":
      return `(${text(display.inner)})`;
    case "unit":
      return `${text(display.inner)} ${display.unit}`;
    case "operation":
      return `${display.left ? `${text(display.left)} ` : ""}${display.operator} ${text(display.right)}`;
  }
}

/** One line for a formula, and else one for each case or part, indented by depth. A forest is only counted. */
export function treeLines(tree: DisplayTree, options: TextOptions = {}): string[] {
  switch (tree.kind) {
    case "formula":
      return [displayText(tree.formula, options)];
    case "forest":
      return [
        `${displayText(tree.intercept, options)} + the ${tree.aggregate} of ${formatCount(tree.trees.length, "tree")}`,
      ];
    case "cases":
      return tree.cases.flatMap(({ condition, tree: below }) => {
        const lines = treeLines(below, options);
        return below.kind === "formula"
          ? [`if ${condition}: ${lines.join("")}`]
          : [`if ${condition}:`, ...indent(lines)];
      });
    case "parts":
      return tree.parts.flatMap((part, index) =>
        treeLines(part, options).map((line, row) => (index > 0 && row === 0 ? "+ " : "  ") + line),
      );
  }
}

/** An attribute's model as lines of text, the first of which starts like `duration =`. */
export function attributeLines(
  attribute: AttributeModel,
  parameterUnits: ReadonlyMap<string, string>,
  options: TextOptions = {},
): string[] {
  const tree = displayNode(attribute, parameterUnits);
  const lines = treeLines(tree, options);
  const label = `${attributeLabel(attribute)} =`;
  return tree.kind === "formula" || tree.kind === "forest" ? [`${label} ${lines.join("")}`] : [label, ...indent(lines)];
}
