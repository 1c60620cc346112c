import { WattomataError } from "../../core/errors.js";

/** How closely a run follows the settings that draws leave behind. */
export interface Grain {
  /** The most blends into which the values of one draw fall. */
  blends: number;
  /** The most ends of a loop that is doubled, whose work grows with the cube of this. */
  doubled: number;
  /** The most ends of a loop whose passes each draw them anew, whose work grows with the square of this. */
  drawnAnew: number;
  /** The most work, in components that are made. */
  work: number;
}

/**
 * In the order in which they are tried. The first two give up as soon as they would be slow. The last is for a draw
 * whose values set unlike parameters, so that a loop never meets the same blend again.
 */
export const GRAINS: readonly Grain[] = [
  { blends: Number.POSITIVE_INFINITY, doubled: 20, drawnAnew: 32, work: 3e6 },
  { blends: 16, doubled: 20, drawnAnew: 32, work: 3e6 },
  { blends: 4, doubled: 128, drawnAnew: 256, work: 3e7 },
  { blends: Number.POSITIVE_INFINITY, doubled: 128, drawnAnew: 256, work: 3e7 },
];

const TOO_MANY_COMBINATIONS = "the random values of this workload have too many combinations";

export function tooManyCombinations(): WattomataError {
  return new WattomataError(TOO_MANY_COMBINATIONS, {
    nextStep: "Draw fewer variables at once, and draw the settings that a device keeps from a few values with choice.",
  });
}

/** It goes by the text, since an error is made anew when it gets its place. */
export function isTooManyCombinations(error: unknown): boolean {
  return error instanceof WattomataError && error.reason === TOO_MANY_COMBINATIONS;
}
