import { formatCount } from "../../../core/units.js";
import type { Display, DisplayTree } from "../../../model/print/display.js";
import { inOneLine, unbracketed } from "../../../model/print/display.js";
import { displayNode } from "../../../model/print/tree.js";
import { sizeOf } from "../../../model/tree.js";
import { type Child, joined, type Markup, markup } from "../../markup.js";
import type { ModelEntry } from "../../model-view/build-view.js";
import { inputsOf } from "../../model-view/view.js";
import { folded } from "./parts.js";

/** Nobody reads more on a page; `export` draws trees of any size. */
const MAX_LEAVES = 2_000;
const MAX_TREES_OF_A_FOREST = 5;

function numberHtml(text: string): Markup {
  const [mantissa, exponent] = text.split("e");
  return exponent
    ? markup`${mantissa}·10<span class="visually-hidden">^</span><sup>${exponent.replace("-", "−")}</sup>`
    : markup`${mantissa}`;
}

function displayHtml(display: Display): Child {
  switch (display.kind) {
    case "number": {
      if (!display.error) return numberHtml(display.text);
      return markup`<span class="error">(</span>${numberHtml(display.text)}<span class="error"> ± ${numberHtml(display.error)})</span>`;
    }
    case "name":
      return markup`<var>${display.name}</var>`;
    case "sum":
      return display.terms.map(({ negative, term }, index) => {
        const sign = index > 0 ? (negative ? "− " : "+ ") : negative && "−";
        return markup`${index > 0 && " "}<span class="term">${sign}${displayHtml(term)}</span>`;
      });
    case "product":
      return joined(display.factors.map(displayHtml), "\u2009·\u2009");
    case "fraction": {
      const [above, below] = [display.numerator, display.denominator].map((side) => displayHtml(unbracketed(side)));
      // The hidden characters keep the formula right when it is copied or read aloud.
      return markup`<span class="fraction"><span><span class="visually-hidden">(</span>${above}</span><span><span class="visually-hidden">) / (</span>${below}<span class="visually-hidden">)</span></span></span>`;
    }
    case "power":
      return markup`${displayHtml(display.base)}<span class="visually-hidden">^(</span><sup>${displayHtml(inOneLine(unbracketed(display.exponent)))}</sup><span class="visually-hidden">)</span>`;
    case "call":
      return markup`${display.name}(${joined(display.operands.map(inOneLine).map(displayHtml), ", ")})`;
    case "brackets":
      return markup`(${displayHtml(display.inner)})`;
    case "unit":
      return markup`${displayHtml(display.inner)}\u00A0<span class="unit">${display.unit}</span>`;
    case "operation":
      return [display.left && [displayHtml(display.left), " "], display.operator, " ", displayHtml(display.right)];
  }
}

function treeHtml(tree: DisplayTree): Markup {
  switch (tree.kind) {
    case "formula":
      return markup`<span class="leaf">${displayHtml(tree.formula)}</span>`;
    case "cases":
      return markup`<ul class="cases">${tree.cases.map(
        ({ condition, tree: below }) =>
          markup`<li class="${below.kind === "formula" ? "case" : "branch"}"><span class="condition"><i>if</i> ${condition}</span> ${treeHtml(below)}</li>`,
      )}</ul>`;
    case "parts":
      return markup`<ul class="parts">${tree.parts.map((part) => markup`<li>${treeHtml(part)}</li>`)}</ul>`;
    case "forest": {
      const shown = tree.trees.slice(0, MAX_TREES_OF_A_FOREST);
      const trees = shown.map((member, index) => folded(`Tree ${index + 1}`, treeHtml(member)));
      return markup`<span class="leaf">${displayHtml(tree.intercept)} + the ${tree.aggregate} of ${formatCount(tree.trees.length, "tree")}</span>${trees}`;
    }
  }
}

export function formulaPanel({ attribute, view }: ModelEntry, units: ReadonlyMap<string, string>): Markup {
  const { leaves, depth } = sizeOf(attribute.node);
  if (leaves > MAX_LEAVES && attribute.node.type !== "ensemble") {
    return markup`<p class="formula">A tree of ${formatCount(leaves, "leaf", "leaves")}, ${depth} deep. <code>wattomata export --format dot</code> writes it out.</p>`;
  }
  const tree = treeHtml(displayNode(attribute, units));
  const toggle =
    tree.source.includes('<span class="error">') &&
    markup`<label class="check"><input type="checkbox" class="show-errors"> Standard errors</label>`;
  const inputs = inputsOf(view).flatMap(({ name, unit }) => (unit ? [`${name} in ${unit}`] : []));
  return markup`<div class="formula-panel"><div class="formula"><span class="name">${view.label} =</span> ${tree}</div>
<div class="formula-foot"><span>${inputs.join(", ")}</span>${toggle}</div></div>`;
}
