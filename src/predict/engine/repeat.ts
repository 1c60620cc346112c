import { range } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";
import { bookAll } from "./ledger.js";
import { type Mixture, weightOf } from "./mixture.js";
import { type Combiner, type Outcome, remembering, type Step, tooManyCombinations } from "./outcome.js";
import type { Situation } from "./system.js";

/** The work of doubling grows with the cube of this. */
const MOST_DOUBLED = 128;
/** That of single passes grows with the square of this. */
const MOST_DRAWN_ANEW = 256;
const FEW_SITUATIONS = 8;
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

/** Doubles the count of passes at each level. */
function doubler(combiner: Combiner, step: Step): (level: number) => Step {
  const levels = new Map<number, Step>([[0, step]]);
  const doubled = (level: number): Step =>
    cached(levels, level, () =>
      remembering((from) => {
        const half = doubled(level - 1);
        if (half(from).ends.size > MOST_DOUBLED) throw tooManyCombinations();
        return combiner.sequence(from, [half, half]);
      }),
    );
  return doubled;
}

/** `step` from a start that is drawn as `reached` ends. */
function fromEndsOf(combiner: Combiner, reached: Outcome, step: Step): Outcome {
  const starts = Array.from(reached.ends, ([start, mixture]) => ({ start, probability: weightOf(mixture) }));
  return combiner.oneOf(starts, ({ start }) => step(start));
}

/**
 * `first`, and then `count` blocks that forget their start, joined as if independent. That keeps the means exact, and
 * loses only the covariance of the two passes at each joint.
 */
function withBlocks(combiner: Combiner, from: Situation, first: Outcome, block: Outcome, count: number): Outcome {
  const inPlace = ({ ends, ledger }: Outcome): Step => {
    const outcome = { ends: new Map([[from, [...ends.values()].flat()]]), ledger };
    return () => outcome;
  };
  const middle = levelsOf(count - 1).map(doubler(combiner, inPlace(block)));
  return combiner.sequence(from, [inPlace(first), ...middle, () => block]);
}

/** `count` passes that each forget their start. With many situations, taking them singly is less work than doubling. */
function drawnAnew(combiner: Combiner, from: Situation, step: Step, count: number): Outcome {
  const steady = fromEndsOf(combiner, step(from), step);
  const unbooked = remembering((start) => ({ ends: step(start).ends, ledger: new Map() }));
  const followed = (first: Outcome, more: number): Outcome => {
    const outcome = combiner.sequence(from, [() => first, ...range(more).map(() => unbooked)]);
    bookAll(outcome.ledger, steady.ledger, more);
    return outcome;
  };
  const blocks = Math.floor((count - 1) / BLOCK);
  const first = followed(step(from), (count - 1) % BLOCK);
  return blocks === 0 ? first : withBlocks(combiner, from, first, followed(steady, BLOCK - 1), blocks);
}

/** A function that gives `pass` so many times over. The work grows with the count's logarithm. */
export function repeater({ coarse: combiner }: Combiner, pass: Step): (from: Situation, count: number) => Outcome {
  const step = remembering((from) => combiner.sequence(from, [pass]));
  const doubled = doubler(combiner, step);
  return (from, count) => {
    const situations = count > 1 ? step(from).ends.size : 1;
    if (situations > MOST_DRAWN_ANEW) throw tooManyCombinations();
    if (situations > FEW_SITUATIONS && forgetsItsStart(step(from), step)) return drawnAnew(combiner, from, step, count);
    for (let level = BLOCK_LEVEL; count >= 2 ** (level + 1); level++) {
      const first = doubled(level)(from);
      if (first.ends.size === 1) break;
      if (!forgetsItsStart(first, doubled(level))) continue;
      const block = fromEndsOf(combiner, first, doubled(level));
      const blocks = withBlocks(combiner, from, first, block, Math.floor(count / 2 ** level) - 1);
      return combiner.sequence(from, [() => blocks, ...levelsOf(count % 2 ** level).map(doubled)]);
    }
    return combiner.sequence(from, levelsOf(count).map(doubled));
  };
}
