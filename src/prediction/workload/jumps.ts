import { at, groupBy } from "../../core/arrays.js";
import { evaluateFormula } from "../../core/formula/evaluate.js";
import type { Formula } from "../../core/formula/types.js";
import { namesIn, partsOf } from "../../core/formula/walk.js";
import type { Value } from "../../core/values.js";
import { BINS, binned, MAX_EXACT_VALUES, type NumberPoint } from "./bins.js";
import { COMPARISONS } from "./dimension.js";
import type { Statement, Variables } from "./types.js";
import { allStatements, expressionsOf } from "./walk.js";

// A bin that lies across a jump, such as that of `length > 1400`, would count wholly for one side of it.

/** Which side of a jump a drawn value lies on. */
export type Side = (value: number) => Value | undefined;

const ROUNDINGS = new Set(["floor", "ceil", "round"]);

/** The outermost comparisons and roundings in a formula. */
function jumpsIn(formula: Formula): Formula[] {
  if (formula.kind === "unary") return jumpsIn(formula.operand);
  if (formula.kind === "call") return ROUNDINGS.has(formula.name) ? [formula] : formula.operands.flatMap(jumpsIn);
  if (formula.kind !== "binary") return [];
  return COMPARISONS.has(formula.operator) ? [formula] : [...jumpsIn(formula.left), ...jumpsIn(formula.right)];
}

/** Whether a formula may bend or jump within a bin of its draws. */
export function isNonLinear(formula: Formula): boolean {
  const isDrawn = (part: Formula): boolean => partsOf(part).some(({ kind }) => kind === "argument");
  return partsOf(formula).some((part) => {
    if (part.kind !== "binary") return part.kind === "call" && isDrawn(part);
    return !["+", "-", "*"].includes(part.operator) && isDrawn(part.operator === "/" ? part.right : part);
  });
}

/** The jumps that `statements` make in the variable `name`, also through variables that are worked out from it. */
export function sidesOf(name: string, statements: readonly Statement[], variables: Variables): Side[] {
  const derived = new Map<string, Formula>();
  const dependent = new Set([name]);
  const depends = (formula: Formula): boolean => namesIn(formula).some((read) => dependent.has(read));
  return allStatements(statements).flatMap((statement) => {
    const jumps = expressionsOf(statement).flatMap(({ formula }) => jumpsIn(formula).filter(depends));
    const earlier = jumps.length > 0 ? [...derived] : [];
    if (statement.kind === "let") {
      derived.delete(statement.name);
      derived.set(statement.name, statement.value.formula);
      if (depends(statement.value.formula)) dependent.add(statement.name);
    }
    return jumps.map((jump) => (value: number) => {
      const values = new Map<string, Value | undefined>([[name, value]]);
      const scope = { name: (read: string) => values.get(read) ?? variables.get(read), guardsProducts: true };
      for (const [variable, formula] of earlier) values.set(variable, evaluateFormula(formula, scope));
      return evaluateFormula(jump, scope);
    });
  });
}

/** Few points, in bins of which none lies across a jump. Jumps too many to follow are small, and are passed over. */
export function binnedAtJumps(points: readonly NumberPoint[], sides: readonly Side[]): NumberPoint[] {
  let groups = [points.toSorted((a, b) => a.value - b.value)];
  const followed: Side[] = [];
  for (const side of sides) {
    const split = groups.flatMap((group) => [...groupBy(group, ({ value }) => side(value)).values()]);
    if (split.length > MAX_EXACT_VALUES) continue;
    groups = split;
    followed.push(side);
  }
  return groups.flatMap((group) =>
    binned(group, Math.ceil(BINS / groups.length), (mean) =>
      followed.every((side) => side(mean) === side(at(group, 0).value)),
    ),
  );
}
