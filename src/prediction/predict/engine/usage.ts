import type { Place } from "../../../core/errors.js";
import type { CostEstimate } from "../device/estimate.js";

/** What usage is counted for. Keys are compared by identity. */
export type UsageKey =
  | CostEstimate
  /** A named cycle. */
  | { kind: "cycle"; name: string; longest: number }
  /** A period. Its `amount` counts the passes whose work does not fit into it, and its `time` all passes. */
  | { kind: "period"; place: Place; period: number; catchesUp: boolean }
  /** Its `amount` is the time that periodic tasks leave over. */
  | { kind: "waiting" }
  /** One pass of a loop, from one start. Its `amount` is how often that occurs. */
  | { kind: "pass"; usage: Usage };

/**
 * Expected sums. For an estimate, `amount` is the seconds in a state or the number of calls, and the other two are the
 * derivatives of the total energy and time by it. For a cycle, they are its passes and their energy and time.
 */
export interface UsageEntry {
  amount: number;
  energy: number;
  time: number;
}

export type Usage = Map<UsageKey, UsageEntry>;

export function addEntry(usage: Usage, counter: UsageKey, { amount, energy, time }: UsageEntry, factor = 1): void {
  const entry = usage.get(counter);
  if (!entry) {
    usage.set(counter, { amount: factor * amount, energy: factor * energy, time: factor * time });
    return;
  }
  entry.amount += factor * amount;
  entry.energy += factor * energy;
  entry.time += factor * time;
}

export function addUsage(usage: Usage, other: Usage, factor = 1): void {
  // This is the engine's inner loop, and `for … of` would make a pair for each entry.
  other.forEach((entry, counter) => {
    addEntry(usage, counter, entry, factor);
  });
}

/** Where `share` of the time is fixed, a call that takes longer only takes the place of a wait at `power`. */
export function fixTime(usage: Usage, power: number, share: number): void {
  for (const [counter, entry] of usage) {
    if (counter.kind !== "estimate") continue;
    entry.energy -= share * power * entry.time;
    entry.time *= 1 - share;
  }
}

/** The estimates that were used. */
export function estimatesIn(usage: Usage): Array<[CostEstimate, UsageEntry]> {
  return [...usage].flatMap(
    ([counter, entry]): Array<[CostEstimate, UsageEntry]> =>
      counter.kind === "estimate" && entry.amount !== 0 ? [[counter, entry]] : [],
  );
}
