import { unique } from "../arrays.js";
import type { Formula } from "./types.js";

/** The formula and all of its parts, each before its own parts. */
export function partsOf(formula: Formula): Formula[] {
  const parts: Formula[] = [];
  const waiting = [formula];
  for (let part = waiting.pop(); part; part = waiting.pop()) {
    parts.push(part);
    if (part.kind === "unary") waiting.push(part.operand);
    if (part.kind === "binary") waiting.push(part.right, part.left);
    if (part.kind === "call") waiting.push(...part.operands.toReversed());
  }
  return parts;
}

/** The names that a formula reads, in the order of their first use. */
export function namesIn(formula: Formula): string[] {
  return unique(partsOf(formula).flatMap((part) => (part.kind === "name" ? [part.name] : [])));
}

/** A copy in which `replace` has seen each part, after that part's own parts. */
export function rewriteFormula(formula: Formula, replace: (part: Formula) => Formula): Formula {
  const inner = (part: Formula): Formula => rewriteFormula(part, replace);
  if (formula.kind === "unary") return replace({ ...formula, operand: inner(formula.operand) });
  if (formula.kind === "binary") return replace({ ...formula, left: inner(formula.left), right: inner(formula.right) });
  if (formula.kind === "call") return replace({ ...formula, operands: formula.operands.map(inner) });
  return replace(formula);
}
