import { at, groupBy } from "../../../core/arrays.js";
import { binary } from "../../../core/formula/build.js";
import type { Formula } from "../../../core/formula/types.js";
import { rewriteFormula } from "../../../core/formula/walk.js";
import { sum } from "../../../core/statistics.js";
import type { Design } from "../../design.js";
import type { Leaf } from "../../evaluate.js";
import type { LeafError } from "../../nodes.js";
import type { Curve } from "./curve.js";
import { distinctFactors, factorKey, isTunable, termKey } from "./factor.js";
import type { FormulaPiece } from "./pieces.js";
import type { RegressionSolution } from "./solve.js";

/** One of a leaf's numbers, as a weighted sum of the solution's. */
type LinearCombination = Array<Pick<FormulaPiece, "coefficient" | "multiple" | "uncertainty">>;

function errorOf(
  combinations: LinearCombination[],
  { error, coefficients }: RegressionSolution,
): LeafError | undefined {
  if (!error) return undefined;
  const between = (a: LinearCombination, b: LinearCombination): number =>
    sum(
      a.flatMap((i) => b.map((j) => i.multiple * j.multiple * at(at(error.covariance, i.coefficient), j.coefficient))),
    );
  const uncertaintyOf = (combination: LinearCombination): number =>
    sum(combination.map((one) => one.uncertainty * (coefficients[one.coefficient] ?? 0)));
  return {
    ...error,
    covariance: combinations.map((a) => combinations.map((b) => between(a, b) + uncertaintyOf(a) * uncertaintyOf(b))),
  };
}

/** What stands for `x` in the curve's shape. */
function argumentOf({ parameter, partner }: Curve, { columns }: Design): Formula {
  const nameOf = (index: number): Formula => ({ kind: "name", name: at(columns, index).name });
  if (!partner) return nameOf(parameter);
  return rewriteFormula(partner.combination.formula, (part) =>
    part.kind === "name" ? nameOf(part.name === "x" ? parameter : partner.parameter) : part,
  );
}

function productFormula(
  index: number,
  curves: Curve[],
  constantIndex: (curve: Curve) => number,
  design: Design,
): Formula {
  const ordered = curves.toSorted((a, b) => Number(a.shape.divides) - Number(b.shape.divides));
  return ordered.reduce<Formula>(
    (product, curve) => {
      const factor = rewriteFormula(curve.shape.formula, (part) => {
        if (part.kind !== "name") return part;
        return part.name === "k" ? { kind: "coefficient", index: constantIndex(curve) } : argumentOf(curve, design);
      });
      return binary(product, curve.shape.divides ? "/" : "*", factor);
    },
    { kind: "coefficient", index },
  );
}

/** The sum of the pieces, whatever their indicators. An analytic leaf's `value` is left for the caller to set. */
export function leafOf(pieces: readonly FormulaPiece[], solution: RegressionSolution, design: Design): Leaf {
  if (pieces.length === 0) return { type: "static", value: 0 };
  const alike = [...groupBy(pieces, ({ curves }) => termKey(curves)).values()];
  const products = alike.map((group) => ({ group, curves: at(group, 0).curves }));
  products.sort((a, b) => a.curves.length - b.curves.length);
  const constants = distinctFactors(products.map(({ curves }) => curves)).filter(isTunable);
  const indexIn = (list: Curve[], curve: Curve): number => list.map(factorKey).indexOf(factorKey(curve));
  const combinations: LinearCombination[] = [
    ...products.map(({ group }) => group),
    ...constants.map((curve) => [
      { coefficient: solution.terms.length + indexIn(solution.tunable, curve), multiple: 1, uncertainty: 0 },
    ]),
  ];
  const coefficients = [
    ...products.map(({ group }) => sum(group.map((one) => one.multiple * at(solution.coefficients, one.coefficient)))),
    ...constants.map(({ constant }) => constant),
  ];
  const error = errorOf(combinations, solution);
  const known = error ? { error } : {};
  if (products.every(({ curves }) => curves.length === 0))
    return { type: "static", value: at(coefficients, 0), ...known };
  const formula = products
    .map(({ curves }, index) =>
      productFormula(index, curves, (curve) => products.length + indexIn(constants, curve), design),
    )
    .reduce((total, product) => binary(total, "+", product));
  return { type: "analytic", value: 0, formula, coefficients, ...known };
}
