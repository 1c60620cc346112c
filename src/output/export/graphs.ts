// The automaton and each model's tree, as DOT and as SVG.
import { at } from "../../core/arrays.js";
import { formatCount } from "../../core/units.js";
import type { ModelNode } from "../../model/nodes.js";
import type { Display } from "../../model/print/display.js";
import { displayLeaf } from "../../model/print/leaf.js";
import { formatInUnit } from "../../model/print/numbers.js";
import { displayText } from "../../model/print/text.js";
import { conditionsOf } from "../../model/print/tree.js";
import { childrenOf, nodesOf } from "../../model/tree.js";
import type { AttributeModel, Model } from "../../model/types.js";
import { warn } from "../export-warnings.js";
import type { Exporter } from "../exporter.js";
import { type Markup, markup } from "../markup.js";
import { entriesOf } from "../model-view/build-view.js";
import { automatonDot, GRAPH_COLOURS, GRAPH_DEFAULTS, labelText, layOut } from "../model-view/graph.js";
import { withStems } from "../names.js";
import { formulaLines } from "./lines.js";

interface Graph {
  stem: string;
  dot: string;
  nodes: number;
}

/** A larger tree takes minutes to lay out. */
const MAX_NODES_DRAWN = 3_000;
const LINE_LENGTH = 60;

function wrapped(formula: Display): Markup {
  const lines = formulaLines(formula, LINE_LENGTH).map((terms, line) =>
    terms.map(({ negative, term }, index) => {
      const sign = line + index > 0 ? (negative ? "− " : "+ ") : negative ? "−" : "";
      return sign + displayText(term);
    }),
  );
  return markup`${lines.map((line) => markup`${labelText(line.join(" "))}<br align="left"/>`)}`;
}

function combination(
  { aggregate, intercept, models }: ModelNode & { type: "ensemble" },
  unit: string | undefined,
): string {
  const offset = intercept === 0 ? "" : `${formatInUnit(intercept, unit, 6)} + `;
  return `${offset}the ${aggregate} of ${formatCount(models.length, "tree")}`;
}

function treeDot(root: ModelNode, attribute: AttributeModel, title: string, units: Model["parameterUnits"]): string {
  const lines: string[] = [];
  let count = 0;
  const add = (node: ModelNode): string => {
    const id = `n${count++}`;
    const isLeaf = node.type === "static" || node.type === "analytic";
    const label = isLeaf
      ? wrapped(displayLeaf(node, attribute))
      : markup`${labelText(node.type === "ensemble" ? combination(node, attribute.unit) : node.parameter)}`;
    const style = isLeaf ? `style="rounded,filled", fillcolor="${GRAPH_COLOURS.state}"` : "style=rounded";
    lines.push(`  ${id} [shape=box, ${style}, color="${GRAPH_COLOURS.line}", height=0.35, label=<${label.source}>];`);
    const conditions =
      "parameter" in node ? conditionsOf(node, units).map((full) => full.slice(node.parameter.length)) : [];
    for (const [index, child] of childrenOf(node).entries()) {
      lines.push(`  ${id} -> ${add(child)} [label=<${markup`${labelText(conditions[index] ?? "")}`.source}>];`);
    }
    return id;
  };
  add(root);
  const heading = `  graph [rankdir=LR, ranksep=0.3, nodesep=0.15, labelloc=t, fontsize=13, label=<${markup`${labelText(title)}`.source}>];`;
  return ["digraph tree {", GRAPH_DEFAULTS, heading, ...lines, "}", ""].join("\n");
}

function graphsOf(model: Model): Graph[] {
  const entries = withStems(entriesOf(model));
  const { automaton, provenance } = model;
  const trees = entries.flatMap(({ stem, attribute, view: { title } }) => {
    const graph = (name: string, root: ModelNode, heading: string): Graph => ({
      stem: name,
      dot: treeDot(
        root,
        attribute,
        provenance.simulated ? `${heading} (simulated data)` : heading,
        model.parameterUnits,
      ),
      nodes: nodesOf(root).length,
    });
    const { node } = attribute;
    if (node.type !== "ensemble" || node.models.length === 0) return [graph(stem, node, title)];
    return node.models.map((tree, index) => {
      const number = String(index + 1).padStart(String(node.models.length).length, "0");
      return graph(
        `${stem}.tree-${number}`,
        tree,
        `${title} = ${combination(node, attribute.unit)}: tree ${index + 1}`,
      );
    });
  });
  if (!automaton) return trees;
  const dot = automatonDot(automaton, entries, { caption: provenance.simulated ? "Simulated data" : undefined });
  return [{ stem: "automaton", dot, nodes: automaton.states.size }, ...trees];
}

export const dotExporter: Exporter = {
  export: (model) => graphsOf(model).map(({ stem, dot }) => ({ name: `${stem}.dot`, content: dot })),
};

export const svgExporter: Exporter = {
  async export(model, _, observer) {
    const graphs = graphsOf(model).filter(({ stem, nodes }) => {
      if (nodes <= MAX_NODES_DRAWN) return true;
      const message = `${stem} is not drawn: it has ${formatCount(nodes, "node")}, and the limit is ${MAX_NODES_DRAWN}`;
      warn(observer, "tree-too-large", message, "Export it with --format dot, and lay it out with Graphviz.");
      return false;
    });
    const drawings = await layOut(graphs.map(({ dot }) => dot));
    return graphs.map(({ stem }, index) => ({ name: `${stem}.svg`, content: at(drawings, index) }));
  },
};
