import { namesIn, partsOf, rewriteFormula } from "../../core/formula/walk.js";
import { damagedAt, membersOf } from "../../core/json.js";
import type { Value } from "../../core/values.js";
import type { ModelNode } from "../nodes.js";
import { nodesOf } from "../tree.js";

type Codes = ReadonlyMap<string, ReadonlyArray<[category: string, code: number]>>;

const MAX_NODES = 1e6;

function readCodes(json: unknown, rename: (name: string) => string, path: string): Codes {
  return new Map(
    membersOf(json, path).map(([name, codes]) => [
      rename(name),
      membersOf(codes, `${path}.${name}`).map(([category, code]): [string, number] => {
        if (typeof code !== "number") throw damagedAt(`${path}.${name}`, "numbers are expected");
        return [category, code];
      }),
    ]),
  );
}

function ownParameters(node: ModelNode): string[] {
  if (node.type === "analytic") return namesIn(node.formula);
  return node.type === "scalarSplit" ? [node.parameter] : [];
}

/** Turns a tree that compares the numbers in dfatool's `paramValueToIndex` into one that splits on the categories. */
export function decodeCategories(
  root: ModelNode,
  json: unknown,
  rename: (name: string) => string,
  path: string,
): ModelNode {
  return withCategories(root, readCodes(json, rename, path), path);
}

/** dfatool's boosted trees store no codes. A category's code is then its place among the parameter's sorted words. */
export function decodeImpliedCategories(
  root: ModelNode,
  domain: ReadonlyMap<string, readonly Value[]>,
  path: string,
): ModelNode {
  const comparesText = nodesOf(root).some(
    (node) => node.type === "analytic" && partsOf(node.formula).some(({ kind }) => kind === "text"),
  );
  const categorical = [...domain].filter(([, values]) => values.every((value) => typeof value === "string"));
  const codes: Codes = new Map(
    categorical.map(([name, words]) => [name, words.map((word, code) => [String(word), code])]),
  );
  return comparesText ? root : withCategories(root, codes, path);
}

function withCategories(root: ModelNode, codes: Codes, path: string): ModelNode {
  let made = 0;
  const decode = (node: ModelNode, known: ReadonlyMap<string, number>): ModelNode => {
    if (++made > MAX_NODES) throw damagedAt(path, `the tree grows past the limit of ${MAX_NODES} nodes`);
    const parameter = ownParameters(node).find((name) => codes.has(name) && !known.has(name));
    if (parameter !== undefined) {
      const children = (codes.get(parameter) ?? []).map(([category, code]): [string, ModelNode] => [
        category,
        decode(node, new Map(known).set(parameter, code)),
      ]);
      return { type: "split", value: node.value, parameter, children: new Map(children) };
    }
    if (node.type === "ensemble") return { ...node, models: node.models.map((model) => decode(model, known)) };
    if (node.type === "analytic") {
      const formula = rewriteFormula(node.formula, (part) => {
        const value = part.kind === "name" ? known.get(part.name) : undefined;
        return value === undefined ? part : { kind: "number", value };
      });
      return { ...node, formula };
    }
    if (node.type === "split") {
      return { ...node, children: new Map(Array.from(node.children, ([key, child]) => [key, decode(child, known)])) };
    }
    if (node.type !== "scalarSplit") return node;
    const code = known.get(node.parameter);
    if (code === undefined) return { ...node, left: decode(node.left, known), right: decode(node.right, known) };
    return decode(
      (node.condition === "<" ? code < node.threshold : code <= node.threshold) ? node.left : node.right,
      known,
    );
  };
  const isCoded = nodesOf(root).some((node) => ownParameters(node).some((name) => codes.has(name)));
  return !isCoded ? root : decode(root, new Map());
}
