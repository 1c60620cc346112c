import { unique } from "../../core/arrays.js";
import { type Cells, cellsOf } from "../cells.js";
import { confoundedGroups } from "../confounded.js";
import type { Samples } from "../dataset/types.js";
import { isSwitch } from "../design.js";
import { UNSET_KEY } from "../evaluate.js";
import type { ModelNode } from "../nodes.js";
import type { DisplayTree } from "../print/display.js";
import { treeLines } from "../print/text.js";
import { displayNode } from "../print/tree.js";
import { formulaOfTerm, termsOf } from "../terms.js";
import { isNothing, parametersIn } from "../tree.js";
import type { AttributeModel } from "../types.js";

export interface OptionCost {
  /** Such as `LOG = y and UART = y`, or a number's name; empty for what is always paid. */
  condition: string;
  cost: string;
}

/** An attribute's model, read as a list of what each option costs. */
export interface CostList {
  base: OptionCost[];
  options: OptionCost[];
  interactions: OptionCost[];
  /** They varied by themselves, and the model has no use for them. */
  free: string[];
  /** They only ever changed with another option, whose cost includes theirs. */
  included: string[];
  /** They had the same value in every build. */
  unexplored: string[];
}

function costsIn(tree: DisplayTree, conditions: readonly string[] = []): OptionCost[] {
  if (tree.kind === "cases")
    return tree.cases.flatMap(({ condition, tree: below }) => costsIn(below, [...conditions, condition]));
  if (tree.kind === "parts") return tree.parts.flatMap((part) => costsIn(part, conditions));
  return [{ condition: conditions.join(" and "), cost: treeLines(tree, { errors: true }).join("") }];
}

/** A formula that always applies may hold the base cost as one of its terms, and each of several options as another. */
function separateTerms(member: ModelNode, { sometimesUnset = [] }: AttributeModel): ModelNode[] {
  const isAlways = !parametersIn(member).some((name) => sometimesUnset.includes(name));
  if (member.type !== "analytic" || !isAlways) return [member];
  return termsOf(member.formula).map((term) => ({ ...member, formula: formulaOfTerm(term) }));
}

/** Names the option that is `y` in just the builds where a parameter has a value, if the model gives one a cost. */
type AliasLookup = (parameter: string, value: string) => string | undefined;

/** An option that selects a hidden one looks free, since the model may give their cost to either. */
function aliasesIn(node: ModelNode, { parameters, rows }: Samples): AliasLookup {
  const buildsWith = (parameter: string, value: string): string => {
    const column = parameters.indexOf(parameter);
    return rows.flatMap((row, index) => (row[column] === value ? index : [])).join();
  };
  const withCost = new Map(parametersIn(node).map((name) => [buildsWith(name, "y"), name]));
  withCost.delete("");
  return (parameter, value) => withCost.get(buildsWith(parameter, value));
}

/** The members of a choice that the others count from. */
function referencesOf(member: ModelNode, aliasOf: AliasLookup): OptionCost[] {
  if (member.type !== "split" || member.children.has("y")) return [];
  return [...member.children]
    .filter(([key, child]) => ![UNSET_KEY, "n", "m"].includes(key) && isNothing(child))
    .map(([key]) => {
      const alias = aliasOf(member.parameter, key);
      return { condition: `${member.parameter} = ${key}`, cost: alias ? `what ${alias} costs` : "0" };
    });
}

function optionsWithCost(
  attribute: AttributeModel,
  aliasOf: AliasLookup,
): Pick<CostList, "base" | "options" | "interactions"> | undefined {
  const { node } = attribute;
  if (node.type === "static") return { base: costsIn(displayNode(attribute)), options: [], interactions: [] };
  if (node.type !== "ensemble") return undefined;
  const models = node.models.flatMap((member) => separateTerms(member, attribute));
  const tree = displayNode({ ...attribute, node: { ...node, models } });
  if (tree.kind !== "parts") return undefined;
  const withCost = tree.parts.map((part, index) => {
    // The parts start with the intercept, unless that is 0.
    const member = models[index - (tree.parts.length - models.length)];
    const names = member ? parametersIn(member) : [];
    const costs = costsIn(part).map(({ condition, cost }) => ({ condition: condition || names.join(" and "), cost }));
    return {
      size: Math.min(names.length, 2),
      costs: member && names.length === 1 ? [...referencesOf(member, aliasOf), ...costs] : costs,
    };
  });
  const ofSize = (wanted: number): OptionCost[] =>
    withCost.flatMap(({ size, costs }) => (size === wanted ? costs : []));
  return { base: ofSize(0), options: ofSize(1), interactions: ofSize(2) };
}

function optionsWithoutCost(
  { node, quality }: AttributeModel,
  { design }: Cells,
  aliasOf: AliasLookup,
): Pick<CostList, "free" | "included" | "unexplored"> {
  const used = new Set([...parametersIn(node), ...(quality?.importance ?? []).map(({ parameter }) => parameter)]);
  const tied = new Set(
    confoundedGroups(design)
      .filter((group) => group.some((name) => used.has(name)))
      .flat(),
  );
  const unused = design.columns.filter(({ name }) => !used.has(name));
  const varied = unused
    .filter(({ levels, sometimesUnset }) => unique([...levels, ...(sometimesUnset ? ["n"] : [])]).length > 1)
    .map(({ name }) => name);
  const included = varied.filter((name) => tied.has(name) || aliasOf(name, "y"));
  return {
    free: varied.filter((name) => !included.includes(name)),
    included,
    unexplored: unused.map(({ name }) => name).filter((name) => !varied.includes(name)),
  };
}

/** What each option costs, where there are `y` and `n` options and the model is a sum over them, as the default one is. */
export function costListOf(attribute: AttributeModel): CostList | undefined {
  const { samples, domain } = attribute;
  if (!samples || ![...domain.values()].some((values) => values.includes("y"))) return undefined;
  const [cells, aliasOf] = [cellsOf(samples), aliasesIn(attribute.node, samples)];
  const withCost = cells.design.columns.some(isSwitch) ? optionsWithCost(attribute, aliasOf) : undefined;
  return withCost && { ...withCost, ...optionsWithoutCost(attribute, cells, aliasOf) };
}
