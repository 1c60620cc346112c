import { range } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import type { Standing } from "./blend.js";
import { bookAll, type Ledger } from "./ledger.js";
import { tooManyCombinations } from "./limits.js";
import { type Mixture, weightOf } from "./mixture.js";
import { type Combiner, chancesOf, type Outcome, type OutcomeStep, remembering } from "./outcome.js";

const FEW_ENDS = 8;
/** After a block of 2 to this power passes, the start may be forgotten. */
const BLOCK_LEVEL = 6;
const BLOCK = 2 ** BLOCK_LEVEL;
const SAME_WEIGHT = 1e-12;

/** The positions of a number's binary ones. */
function levelsOf(count: number): number[] {
  return [...count.toString(2)].reverse().flatMap((digit, level) => (digit === "1" ? level : []));
}

/** Whether `block` ends in the same situations, as often, from each situation in which `reached` ends. */
function forgetsItsStart(reached: Outcome, block: OutcomeStep): boolean {
  return [...reached.ends.keys()].every((start) => {
    const { ends } = block(start);
    const isSame = ([end, mixture]: [Standing, Mixture]): boolean =>
      Math.abs(weightOf(ends.get(end) ?? []) / weightOf(mixture) - 1) < SAME_WEIGHT;
    return ends.size === reached.ends.size && [...reached.ends].every(isSame);
  });
}

/** Doubles the count of passes at each level. */
function doubler(combiner: Combiner, step: OutcomeStep): (level: number) => OutcomeStep {
  const levels = new Map<number, OutcomeStep>([[0, step]]);
  const doubled = (level: number): OutcomeStep =>
    cached(levels, level, () =>
      remembering((from) => {
        const half = doubled(level - 1);
        if (half(from).ends.size > combiner.grain.doubled) throw tooManyCombinations();
        return combiner.sequence(from, [half, half]);
      }),
    );
  return doubled;
}

/** `step` from a start that is drawn as `reached` ends. */
function fromEndsOf(combiner: Combiner, reached: Outcome, step: OutcomeStep): Outcome {
  return combiner.oneOf(chancesOf(reached), ({ value }) => step(value));
}

/**
 * `first`, and then `count` blocks that forget their start, joined as if independent. That keeps the means exact, and
 * loses only the covariance of the two passes at each joint.
 */
function withBlocks(combiner: Combiner, from: Standing, first: Outcome, block: Outcome, count: number): Outcome {
  const inPlace = ({ ends, ledger }: Outcome): OutcomeStep => {
    const outcome = { ends: new Map([[from, [...ends.values()].flat()]]), ledger };
    return () => outcome;
  };
  const middle = levelsOf(count - 1).map(doubler(combiner, inPlace(block)));
  return combiner.sequence(from, [inPlace(first), ...middle, () => block]);
}

/** `count` passes that each forget their start. With many situations, taking them singly is less work than doubling. */
function drawnAnew(combiner: Combiner, from: Standing, step: OutcomeStep, count: number): Outcome {
  const steady = fromEndsOf(combiner, step(from), step);
  const followed = (first: Outcome, more: number): Outcome =>
    combiner.sequence(from, [() => first, ...range(more).map(() => step)]);
  const blocks = Math.floor((count - 1) / BLOCK);
  const first = followed(step(from), (count - 1) % BLOCK);
  return blocks === 0 ? first : withBlocks(combiner, from, first, followed(steady, BLOCK - 1), blocks);
}

/** `step` so many times over. The work grows with the count's logarithm. */
function repetitions(combiner: Combiner, step: OutcomeStep): (from: Standing, count: number) => Outcome {
  const doubled = doubler(combiner, step);
  return (from, count) => {
    const ends = count > 1 ? step(from).ends.size : 1;
    if (ends > combiner.grain.drawnAnew) throw tooManyCombinations();
    if (ends > FEW_ENDS && forgetsItsStart(step(from), step)) return drawnAnew(combiner, from, step, count);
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

/** A function that gives `pass` so many times over. It counts whole passes, and opens their ledgers only at the end. */
export function repeater(
  { coarse: combiner }: Combiner,
  pass: OutcomeStep,
): (from: Standing, count: number) => Outcome {
  const counted = remembering((from) => {
    const { ends, ledger } = combiner.sequence(from, [pass]);
    return {
      ends,
      ledger: new Map([
        [
          { kind: "pass", ledger },
          { amount: 1, energy: 0, time: 0 },
        ],
      ]),
    };
  });
  const repeat = repetitions(combiner, counted);
  return (from, count) => {
    const passes = repeat(from, count);
    const ledger: Ledger = new Map();
    for (const [account, { amount }] of passes.ledger)
      if (account.kind === "pass") bookAll(ledger, account.ledger, amount);
    return { ends: passes.ends, ledger };
  };
}
