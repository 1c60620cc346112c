import { UsageError } from "../core/errors.js";
import { binary, number } from "../core/formula/build.js";
import type { Formula } from "../core/formula/types.js";
import { rewriteFormula } from "../core/formula/walk.js";
import { parseNumber, type Value } from "../core/values.js";
import { knownName, knownNames, splitAssignment } from "./dataset/names.js";
import type { Samples } from "./dataset/types.js";
import { childKey } from "./evaluate.js";
import type { ModelNode } from "./nodes.js";
import { rewriteTree } from "./tree.js";
import type { ParameterInterpretation } from "./types.js";

/** How the learners see the parameters. A model still takes them as they were measured. */
export interface AdjustOptions {
  /** Numeric parameters whose values are only names. */
  categorical?: string[];
  /** Read an unset numeric parameter as 0. */
  unsetAsZero?: boolean;
  /** `NAME=NUMBER`: a number to add, before any scaling. */
  shift?: string[];
  /** `NAME=FACTOR`, above 0. */
  scale?: string[];
}

/** By parameter: the learners see `(value + shift) * scale`. */
export type Transforms = ReadonlyMap<string, { shift: number; scale: number }>;

export interface Adjustments {
  categorical: string[];
  unsetAsZero: boolean;
  transforms: Transforms;
}

function numbersBy(assignments: readonly string[], known: readonly string[], example: string): Map<string, number> {
  return new Map(
    assignments.map((text) => {
      const [name, digits] = splitAssignment(text, example);
      const value = parseNumber(digits);
      if (value === undefined)
        throw new UsageError(`"${digits}" is not a number`, { nextStep: `Write it like ${example}.` });
      return [knownName(name, known, "parameter"), value];
    }),
  );
}

export function adjustmentsOf(options: AdjustOptions, known: readonly string[]): Adjustments {
  const shifts = numbersBy(options.shift ?? [], known, "dbm=18");
  const scales = numbersBy(options.scale ?? [], known, "rate=0.001");
  for (const [name, scale] of scales) {
    if (scale <= 0)
      throw new UsageError(`the scale of ${name} is not above 0`, { nextStep: "Give a positive factor." });
  }
  const transformed = [...shifts.keys(), ...scales.keys()];
  return {
    categorical: knownNames(options.categorical ?? [], known, "parameter"),
    unsetAsZero: options.unsetAsZero ?? false,
    transforms: new Map(
      transformed.map((name) => [name, { shift: shifts.get(name) ?? 0, scale: scales.get(name) ?? 1 }]),
    ),
  };
}

function mapCells(samples: Samples, convert: (cell: Value | undefined, name: string) => Value | undefined): Samples {
  const { parameters, rows, values, weights } = samples;
  return {
    parameters,
    values,
    weights,
    rows: rows.map((row) => parameters.map((name, column) => convert(row[column], name))),
  };
}

/** The samples with categories as text and zeros filled in, and what a model of them must remember of that. */
export function readSamples(
  samples: Samples,
  adjustments: Adjustments,
): { samples: Samples; reading?: ParameterInterpretation } {
  const { parameters, rows, values, weights } = samples;
  const categorical = parameters.filter((name) => adjustments.categorical.includes(name));
  const unsetAsZero = parameters.filter(
    (_, column) => adjustments.unsetAsZero && rows.every((row) => typeof row[column] !== "string"),
  );
  if (categorical.length + unsetAsZero.length === 0)
    return { samples: { parameters, rows, values, ...(weights && { weights }) } };
  const [asText, asZero] = [new Set(categorical), new Set(unsetAsZero)];
  const read = mapCells(samples, (cell, name) => {
    const value = cell ?? (asZero.has(name) ? 0 : undefined);
    return value !== undefined && asText.has(name) ? String(value) : value;
  });
  return { samples: read, reading: { categorical, unsetAsZero } };
}

function transformed(cell: Value | undefined, name: string, transforms: Transforms): Value | undefined {
  const transform = transforms.get(name);
  return transform && typeof cell === "number" ? (cell + transform.shift) * transform.scale : cell;
}

export function transformSamples(samples: Samples, transforms: Transforms): Samples {
  return transforms.size === 0 ? samples : mapCells(samples, (cell, name) => transformed(cell, name, transforms));
}

function transformedName(part: Formula, transforms: Transforms): Formula {
  const transform = part.kind === "name" ? transforms.get(part.name) : undefined;
  if (!transform) return part;
  const shifted =
    transform.shift === 0 ? part : binary(part, transform.shift < 0 ? "-" : "+", number(Math.abs(transform.shift)));
  return transform.scale === 1 ? shifted : binary(shifted, "*", number(transform.scale));
}

/**
 * Writes the transforms into a tree that was fitted to transformed samples, so that it takes the parameters as
 * measured.
 */
export function absorbTransforms(root: ModelNode, transforms: Transforms, { parameters, rows }: Samples): ModelNode {
  if (transforms.size === 0) return root;
  return rewriteTree(root, (node) => {
    if (node.type === "analytic")
      return { ...node, formula: rewriteFormula(node.formula, (part) => transformedName(part, transforms)) };
    const transform = "parameter" in node ? transforms.get(node.parameter) : undefined;
    if (node.type === "scalarSplit" && transform)
      return { ...node, threshold: node.threshold / transform.scale - transform.shift };
    if (node.type !== "split" || !transform) return node;
    const cells = rows.map((row) => row[parameters.indexOf(node.parameter)]);
    const measured = new Map(
      cells.map((cell) => [childKey(transformed(cell, node.parameter, transforms)), childKey(cell)]),
    );
    return { ...node, children: new Map([...node.children].map(([key, child]) => [measured.get(key) ?? key, child])) };
  });
}
