import { namesIn, rewriteFormula } from "../../core/formula/walk.js";
import { damagedAt, membersOf } from "../../core/json.js";
import type { ModelNode } from "../nodes.js";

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
  const codes = readCodes(json, rename, path);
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
    if (node.type !== "scalarSplit") return node;
    const code = known.get(node.parameter);
    if (code === undefined) return { ...node, left: decode(node.left, known), right: decode(node.right, known) };
    return decode(
      (node.condition === "<" ? code < node.threshold : code <= node.threshold) ? node.left : node.right,
      known,
    );
  };
  return codes.size === 0 ? root : decode(root, new Map());
}
