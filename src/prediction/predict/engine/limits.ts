import { WattomataError } from "../../../core/errors.js";

/** How closely a run follows the settings that draws leave behind. */
export interface Grain {
  /** The most blends into which the values of one draw fall. */
  blends: number;
  /** A draw with more values than that falls into a single blend. */
  isOneBlend?: true;
  /** The most ends of a loop that is doubled, whose work grows with the cube of this. */
  doubled: number;
  /** The most ends of a loop whose passes each draw them anew, whose work grows with the square of this. */
  drawnAnew: number;
  /** The most work, in components that are made. */
  work: number;
}

const SINGLE: Grain = { blends: Number.POSITIVE_INFINITY, doubled: 128, drawnAnew: 256, work: 3e7 };
const QUICK_SINGLE: Grain = { ...SINGLE, doubled: 20, drawnAnew: 32, work: 3e6 };
const QUICK_BLENDS: Grain = { ...QUICK_SINGLE, blends: 16 };
const FEW_BLENDS: Grain = { ...SINGLE, blends: 4 };

/**
 * In the order in which they are tried. Blends are there to keep loops quick, so without a loop they come last. With
 * one, single values come last too, for a draw that sets unlike parameters and so never gives the same blend again.
 */
export function grainsFor(hasLoop: boolean): Grain[] {
  return hasLoop ? [QUICK_SINGLE, QUICK_BLENDS, FEW_BLENDS, SINGLE] : [SINGLE, QUICK_BLENDS, FEW_BLENDS];
}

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
