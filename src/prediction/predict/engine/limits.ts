import { atPlace, type Place, WattomataError } from "../../../core/errors.js";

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
  /** The maximum number of states within a pass of a loop, so that a try that will fail ends early. */
  withinPass?: number;
  /** The maximum work, in mixture components that are made. */
  work: number;
}

const EXACT: Resolution = { lumps: Number.POSITIVE_INFINITY, doubled: 128, memoryless: 256, work: 3e7 };
const QUICK_EXACT: Resolution = { ...EXACT, doubled: 20, memoryless: 32, withinPass: 64, work: 3e6 };
const QUICK_LUMPED: Resolution = { ...QUICK_EXACT, lumps: 16 };
const COARSE_LUMPED: Resolution = { ...EXACT, lumps: 4 };

/** The limits are for combinations, so the work that a workload takes for its length alone comes on top. */
const WORK_PER_STATEMENT = 500;

/**
 * In the order in which they are tried. Lumping keeps loops quick, so without a loop it comes last. With one, exact
 * states come last too, for a draw that sets different parameters and so never gives the same lump again.
 */
export function resolutionsFor(hasLoop: boolean, statements: number): Resolution[] {
  const all = hasLoop ? [QUICK_EXACT, QUICK_LUMPED, COARSE_LUMPED, EXACT] : [EXACT, QUICK_LUMPED, COARSE_LUMPED];
  return all.map((resolution) => ({ ...resolution, work: resolution.work + WORK_PER_STATEMENT * statements }));
}

export class TooManyCombinationsError extends WattomataError {
  constructor(place?: Place) {
    super("the random values of this workload have too many combinations", {
      place,
      nextStep:
        "Draw fewer variables at once, and draw the settings that a device keeps from a few values with choice.",
    });
  }
}

/** Like `atPlace`, but that error keeps its class, so that a coarser resolution can be tried. */
export function atStatement<T>(place: Place, work: () => T): T {
  return atPlace(place, () => {
    try {
      return work();
    } catch (error) {
      throw error instanceof TooManyCombinationsError && !error.place ? new TooManyCombinationsError(place) : error;
    }
  });
}
