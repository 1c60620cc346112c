import { range } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { TooManyCombinationsError } from "./limits.js";
import { type Mixture, weightOf } from "./mixture.js";
import { type Combiner, memoized, type Outcome, type OutcomeStep, weightedEndsOf } from "./outcome.js";
import type { ChainState } from "./states.js";
import { addUsage, type Usage } from "./usage.js";

const FEW_ENDS = 8;
/** After a block of 2 to this power passes, the end state may no longer depend on the start. */
const BLOCK_LEVEL = 6;
const BLOCK = 2 ** BLOCK_LEVEL;
const SAME_WEIGHT = 1e-12;

/** The positions of a number's binary ones. */
function levelsOf(count: number): number[] {
  return [...count.toString(2)].reverse().flatMap((digit, level) => (digit === "1" ? level : []));
}

/** Whether `block` has the same distribution of end states from each state in which `reached` ends. */
function isMemoryless(reached: Outcome, block: OutcomeStep): boolean {
  return [...reached.ends.keys()].every((start) => {
    const { ends } = block(start);
    const isSame = ([end, mixture]: [ChainState, Mixture]): boolean =>
      Math.abs(weightOf(ends.get(end) ?? []) / weightOf(mixture) - 1) < SAME_WEIGHT;
    return ends.size === reached.ends.size && [...reached.ends].every(isSame);
  });
}

/** Doubles the count of passes at each level. */
function doubler(combiner: Combiner, step: OutcomeStep): (level: number) => OutcomeStep {
  const levels = new Map<number, OutcomeStep>([[0, step]]);
  const doubled = (level: number): OutcomeStep =>
    cached(levels, level, () =>
      memoized((from) => {
        const half = doubled(level - 1);
        if (half(from).ends.size > combiner.resolution.doubled) throw new TooManyCombinationsError();
        return combiner.sequence(from, [half, half]);
      }),
    );
  return doubled;
}

/** `step` from a start that is drawn as `reached` ends. */
function fromEndsOf(combiner: Combiner, reached: Outcome, step: OutcomeStep): Outcome {
  return combiner.oneOf(weightedEndsOf(reached), ({ value }) => step(value));
}

/**
 * `first`, and then `count` memoryless blocks, joined as if independent. That keeps the means exact, and
 * loses only the covariance of the two passes at each joint.
 */
function withBlocks(combiner: Combiner, from: ChainState, first: Outcome, block: Outcome, count: number): Outcome {
  const inPlace = ({ ends, usage }: Outcome): OutcomeStep => {
    const outcome = { ends: new Map([[from, [...ends.values()].flat()]]), usage };
    return () => outcome;
  };
  const middle = levelsOf(count - 1).map(doubler(combiner, inPlace(block)));
  return combiner.sequence(from, [inPlace(first), ...middle, () => block]);
}

/** `count` memoryless passes. With many end states, taking them singly is less work than doubling. */
function memoryless(combiner: Combiner, from: ChainState, step: OutcomeStep, count: number): Outcome {
  const steady = fromEndsOf(combiner, step(from), step);
  const followed = (first: Outcome, more: number): Outcome =>
    combiner.sequence(from, [() => first, ...range(more).map(() => step)]);
  const blocks = Math.floor((count - 1) / BLOCK);
  const first = followed(step(from), (count - 1) % BLOCK);
  return blocks === 0 ? first : withBlocks(combiner, from, first, followed(steady, BLOCK - 1), blocks);
}

/** `step` so many times over. The work grows with the count's logarithm. */
function repetitions(combiner: Combiner, step: OutcomeStep): (from: ChainState, count: number) => Outcome {
  const doubled = doubler(combiner, step);
  return (from, count) => {
    const ends = count > 1 ? step(from).ends.size : 1;
    if (ends > combiner.resolution.memoryless) throw new TooManyCombinationsError();
    if (ends > FEW_ENDS && isMemoryless(step(from), step)) return memoryless(combiner, from, step, count);
    for (let level = BLOCK_LEVEL; count >= 2 ** (level + 1); level++) {
      const first = doubled(level)(from);
      if (first.ends.size === 1) break;
      if (!isMemoryless(first, doubled(level))) continue;
      const block = fromEndsOf(combiner, first, doubled(level));
      const blocks = withBlocks(combiner, from, first, block, Math.floor(count / 2 ** level) - 1);
      return combiner.sequence(from, [() => blocks, ...levelsOf(count % 2 ** level).map(doubled)]);
    }
    return combiner.sequence(from, levelsOf(count).map(doubled));
  };
}

/** A function that gives `pass` so many times over. It counts whole passes, and expands their usage only at the end. */
export function repeater(
  { coarse: combiner }: Combiner,
  pass: OutcomeStep,
): (from: ChainState, count: number) => Outcome {
  const counted = memoized((from) => {
    const { ends, usage } = combiner.sequence(from, [pass]);
    return {
      ends,
      usage: new Map([
        [
          { kind: "pass", usage },
          { amount: 1, energy: 0, time: 0 },
        ],
      ]),
    };
  });
  const repeat = repetitions(combiner, counted);
  return (from, count) => {
    const passes = repeat(from, count);
    const usage: Usage = new Map();
    for (const [counter, { amount }] of passes.usage)
      if (counter.kind === "pass") addUsage(usage, counter.usage, amount);
    return { ends: passes.ends, usage };
  };
}
