import { WattomataError } from "../../core/errors.js";
import { didYouMean } from "../../core/suggest.js";
import { writableText } from "../../core/workload-text.js";
import type { Operand } from "../workload/types.js";

/** The operand for each of `names` that a call gives: first those without a name, in order, and then the others. */
export function operandsByName(
  call: string,
  names: readonly string[],
  operands: readonly Operand[],
): Array<Operand | undefined> {
  const spelled = names.map(writableText);
  const found = new Array<Operand | undefined>(names.length).fill(undefined);
  const nextStep = `Write ${call}(${spelled.map((name) => `${name} = …`).join(", ")}).`;
  for (const [position, operand] of operands.entries()) {
    const { named } = operand;
    const index = named ? spelled.indexOf(named.name) : position;
    if (named && index < 0) {
      throw new WattomataError(`${call} has no argument "${named.name}"`, {
        nextStep: didYouMean(named.name, spelled),
      });
    }
    if (index >= names.length) throw new WattomataError(`${call} is given too many arguments`, { nextStep });
    if (found[index]) throw new WattomataError(`${call} is given ${spelled[index]} twice`, { nextStep });
    found[index] = named?.operand ?? operand;
  }
  return found;
}
