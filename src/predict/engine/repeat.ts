import { cached } from "../../core/cached.js";
import { type Mixture, weightOf } from "./mixture.js";
import { type Combiner, type Outcome, type Step, tooManyCombinations } from "./outcome.js";
import type { Situation } from "./system.js";

/** The work of doubling grows with the cube of this. */
const MOST_SITUATIONS = 128;
/** After a block of 2 to this power passes, the start may be forgotten. */
const BLOCK_LEVEL = 6;
const BLOCK = 2 ** BLOCK_LEVEL;
const SAME_WEIGHT = 1e-12;

/** The positions of a number's binary ones. */
function levelsOf(count: number): number[] {
  return [...count.toString(2)].reverse().flatMap((digit, level) => (digit === "1" ? level : []));
}

/** Whether `block` ends in the same situations, as often, from each situation in which `reached` ends. */
function forgetsItsStart(reached: Outcome, block: Step): boolean {
  return [...reached.ends.keys()].every((start) => {
    const { ends } = block(start);
    const isSame = ([end, mixture]: [Situation, Mixture]): boolean =>
      Math.abs(weightOf(ends.get(end) ?? []) / weightOf(mixture) - 1) < SAME_WEIGHT;
    return ends.size === reached.ends.size && [...reached.ends].every(isSame);
  });
}

/**
 * A function that gives `step` so many times over. By doubling, the work grows with the count's logarithm.
 * Where blocks of passes forget their start, they are joined as if independent. That keeps the means exact, and loses
 * only the covariance of the two passes at each joint.
 */
export function repeater(combiner: Combiner, step: Step): (from: Situation, count: number) => Outcome {
  const levels = new Map<number, Map<Situation, Outcome>>();
  const doubled = (level: number): Step => {
    const known = cached(levels, level, () => new Map<Situation, Outcome>());
    return (from) =>
      cached(known, from, () => {
        if (level === 0) return step(from);
        const half = doubled(level - 1);
        if (half(from).ends.size > MOST_SITUATIONS) throw tooManyCombinations();
        return combiner.sequence(from, [half, half]);
      });
  };
  return (from, count) => {
    const block = doubled(BLOCK_LEVEL);
    const first = count >= 2 * BLOCK ? block(from) : undefined;
    if (!first || first.ends.size === 1 || !forgetsItsStart(first, block))
      return combiner.sequence(from, levelsOf(count).map(doubled));
    const starts = Array.from(first.ends, ([start, mixture]) => ({ start, probability: weightOf(mixture) }));
    const steady = combiner.oneOf(starts, ({ start }) => block(start));
    // All blocks but the first are then alike, so they are added up in one situation.
    const inPlace =
      ({ ends, ledger }: Outcome): Step =>
      () => ({ ends: new Map([[from, [...ends.values()].flat()]]), ledger });
    const middle = repeater(combiner, inPlace(steady))(from, Math.floor(count / BLOCK) - 2);
    return combiner.sequence(from, [
      inPlace(first),
      () => middle,
      () => steady,
      ...levelsOf(count % BLOCK).map(doubled),
    ]);
  };
}
