import { WattomataError } from "../../../core/errors.js";

/** How closely a run follows the settings that draws leave behind. */
export interface Resolution {
  /** The maximum number of lumped states into which the values of one draw fall. */
  lumps: number;
  /** A draw with more values than that falls into a single lump. */
  isOneLump?: true;
  /** The maximum number of end states of a loop that is doubled. Its work grows with the cube of this. */
  doubled: number;
  /** The same for a loop whose passes end independently of their start. Its work grows with the square. */
  memoryless: number;
  /** The maximum work, in mixture components that are made. */
  work: number;
}

const EXACT: Resolution = { lumps: Number.POSITIVE_INFINITY, doubled: 128, memoryless: 256, work: 3e7 };
const QUICK_EXACT: Resolution = { ...EXACT, doubled: 20, memoryless: 32, work: 3e6 };
const QUICK_LUMPED: Resolution = { ...QUICK_EXACT, lumps: 16 };
const COARSE_LUMPED: Resolution = { ...EXACT, lumps: 4 };

/**
 * In the order in which they are tried. Lumping keeps loops quick, so without a loop it comes last. With one, exact
 * states come last too, for a draw that sets different parameters and so never gives the same lump again.
 */
export function resolutionsFor(hasLoop: boolean): Resolution[] {
  return hasLoop ? [QUICK_EXACT, QUICK_LUMPED, COARSE_LUMPED, EXACT] : [EXACT, QUICK_LUMPED, COARSE_LUMPED];
}

export class TooManyCombinationsError extends WattomataError {
  constructor() {
    super("the random values of this workload have too many combinations", {
      nextStep:
        "Draw fewer variables at once, and draw the settings that a device keeps from a few values with choice.",
    });
  }
}

/** Also once `atPlace` has given the error its place. */
export function isTooManyCombinations(error: unknown): boolean {
  return error instanceof Error && (error.cause ?? error) instanceof TooManyCombinationsError;
}
