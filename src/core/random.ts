import { at } from "./arrays.js";

/** A seeded source of random numbers, so that the same seed gives the same result. */
export interface Random {
  /** Uniform in the open interval (0, 1). */
  uniform(): number;
  /** A whole number from 0 up to, but without, `count`. */
  below(count: number): number;
  normal(): number;
  pick<T>(items: readonly T[]): T;
  shuffled<T>(items: readonly T[]): T[];
}

/** Marsaglia's xorshift128 ("Xorshift RNGs", 2003), with its state spread from the seed by a multiplicative hash. */
export function seededRandom(seed: number): Random {
  const spread = (round: number): number => {
    const mixed = Math.imul((seed | 0) + Math.imul(round, 0x632be5ab), 0x2c1b3c6d);
    const folded = Math.imul(mixed ^ (mixed >>> 15), 0x297a2d39);
    return folded ^ (folded >>> 15) || round;
  };
  const state = Int32Array.from([1, 2, 3, 4], spread);
  const uniform = (): number => {
    const first = at(state, 0) ^ (at(state, 0) << 11);
    const last = at(state, 3);
    state[0] = at(state, 1);
    state[1] = at(state, 2);
    state[2] = last;
    state[3] = last ^ (last >>> 19) ^ first ^ (first >>> 8);
    return ((Math.imul(at(state, 3), 0x2c1b3c6d) >>> 0) + 0.5) / 2 ** 32;
  };
  const below = (count: number): number => Math.floor(uniform() * count);
  return {
    uniform,
    below,
    // Box and Muller, 1958.
    normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
    pick: (items) => at(items, below(items.length)),
    shuffled<T>(items: readonly T[]): T[] {
      const result = [...items];
      for (let index = result.length - 1; index > 0; index--) {
        const other = below(index + 1);
        [result[index], result[other]] = [at(result, other), at(result, index)];
      }
      return result;
    },
  };
}
