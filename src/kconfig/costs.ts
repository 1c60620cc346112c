import { unique } from "../core/arrays.js";
import type { ModelNode } from "../model/nodes.js";
import type { DisplayTree } from "../model/print/display.js";
import { displayText, treeLines } from "../model/print/text.js";
import { displayNode } from "../model/print/tree.js";
import { cellsOf } from "../model/quality/cells.js";
import { confoundedGroups } from "../model/quality/confounded.js";
import { parametersIn } from "../model/tree.js";
import type { AttributeModel } from "../model/types.js";

export interface Cost {
  /** Such as `LOG = y and UART = y`; empty for what is always paid. */
  condition: string;
  cost: string;
}

/** An attribute's model, read as a price list. */
export interface PriceList {
  base: Cost[];
  options: Cost[];
  interactions: Cost[];
  /** They varied by themselves, and the model has no use for them. */
  free: string[];
  /** They only ever changed with another option, whose cost includes theirs. */
  included: string[];
  /** They had the same value in every build. */
  unexplored: string[];
}

function costsIn(tree: DisplayTree, conditions: readonly string[] = []): Cost[] {
  if (tree.kind === "cases")
    return tree.cases.flatMap(({ condition, tree: below }) => costsIn(below, [...conditions, condition]));
  if (tree.kind === "parts") return tree.parts.flatMap((part) => costsIn(part, conditions));
  const cost = tree.kind === "formula" ? displayText(tree.formula, { errors: true }) : treeLines(tree).join("");
  return [{ condition: conditions.join(" and "), cost }];
}

/** What each option costs, where there are `y` and `n` options and the model is a sum over them, as the default one is. */
export function priceListOf(attribute: AttributeModel): PriceList | undefined {
  const { node, samples, fitted, domain } = attribute;
  const hasSwitches = [...domain.values()].some(
    (values) => values.includes("y") && values.every((value) => /^[ymn]$/.test(String(value))),
  );
  if (!samples || !hasSwitches || (node.type !== "static" && displayNode(attribute).kind !== "parts")) return undefined;
  const members: ModelNode[] = node.type === "ensemble" ? [{ ...node, models: [] }, ...node.models] : [node];
  const costsOf = (isWanted: (options: number) => boolean): Cost[] =>
    members
      .filter((member) => isWanted(parametersIn(member).length))
      .flatMap((member) => {
        const alone: ModelNode = { type: "ensemble", value: 0, aggregate: "sum", intercept: 0, models: [member] };
        return costsIn(displayNode({ ...attribute, node: member.type === "ensemble" ? member : alone })).map(
          ({ condition, cost }) => ({ condition: condition || parametersIn(member).join(" and "), cost }),
        );
      });
  const { design } = cellsOf(samples);
  const used = new Set([
    ...parametersIn(node),
    ...(fitted?.second ? (attribute.quality?.importance ?? []).map(({ parameter }) => parameter) : []),
  ]);
  const tied = new Set(
    confoundedGroups(design)
      .filter((group) => group.some((name) => used.has(name)))
      .flat(),
  );
  const unused = design.columns.filter(({ name }) => !used.has(name));
  const varied = unused
    .filter(({ levels, sometimesUnset }) => unique([...levels, ...(sometimesUnset ? ["n"] : [])]).length > 1)
    .map(({ name }) => name);
  return {
    base: costsOf((options) => options === 0),
    options: costsOf((options) => options === 1),
    interactions: costsOf((options) => options > 1),
    free: varied.filter((name) => !tied.has(name)),
    included: varied.filter((name) => tied.has(name)),
    unexplored: unused.map(({ name }) => name).filter((name) => !varied.includes(name)),
  };
}
