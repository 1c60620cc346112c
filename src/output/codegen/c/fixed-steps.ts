import { cached } from "../../../core/cached.js";
import type { Compiled } from "./arithmetic.js";
import type { FixedPointTerm, Inputs } from "./fixed-terms.js";

/** A longer expression gets a variable, which keeps lines readable and within the nesting that compilers allow. */
const LONGEST_EXPRESSION = 100;

function usesIn(root: FixedPointTerm): Map<FixedPointTerm, number> {
  const uses = new Map<FixedPointTerm, number>();
  const count = (term: FixedPointTerm): void => {
    if (!uses.has(term)) term.operands.forEach(count);
    uses.set(term, (uses.get(term) ?? 0) + 1);
  };
  count(root);
  return uses;
}

/** The code for a term that counts in `unit`s. What it uses several times is worked out once. */
export function compiledTerm(root: FixedPointTerm, unit: number): Compiled {
  const uses = usesIn(root);
  const steps: string[] = [];
  const codes = new Map<FixedPointTerm, string>();
  const codeOf = (term: FixedPointTerm): string =>
    cached(codes, term, () => {
      const code = term.spell(...term.operands.map(codeOf));
      const isShared = uses.get(term) !== 1 && term.operands.length > 0;
      if (term === root || (!isShared && code.length <= LONGEST_EXPRESSION)) return code;
      return `t${steps.push(`const @value t${steps.length + 1} = ${code};`)}`;
    });
  const emulate = (inputs: Inputs): number => {
    const values = new Map<FixedPointTerm, number>();
    const valueOfTerm = (term: FixedPointTerm): number =>
      cached(values, term, () => term.emulate(inputs, term.operands.map(valueOfTerm)));
    return valueOfTerm(root) * unit;
  };
  return { code: codeOf(root), steps, emulate: (parameters, parts) => emulate({ parameters, parts }) };
}
