import { at } from "../../../core/arrays.js";
import { detectionsUpTo } from "./features.js";
import type { Tracker } from "./tracker.js";

/** The cost in nats of supposing that the track is lost, or found again. */
const SWITCH = 10;
/** Where a track is lost, detections for this share of its landmarks show that the calls lie elsewhere. */
const DISPLACED_SHARE = 0.25;

/** Whether the track holds at each landmark: the best path through "holds" and "lost" (Viterbi). */
export function lockedLandmarks(gains: Float64Array): number[] {
  const [intoLocked, intoLost] = [new Uint8Array(gains.length), new Uint8Array(gains.length)];
  let [locked, lost] = [0, -SWITCH];
  for (const [index, gain] of gains.entries()) {
    intoLocked[index] = Number(lost - SWITCH > locked);
    intoLost[index] = Number(locked - SWITCH > lost);
    [locked, lost] = [Math.max(locked, lost - SWITCH) + gain, Math.max(lost, locked - SWITCH)];
  }
  const indices: number[] = [];
  let holds = locked >= lost - SWITCH;
  for (let index = gains.length - 1; index >= 0; index--) {
    if (holds) indices.push(index);
    holds = holds ? !intoLocked[index] : Boolean(intoLost[index]);
  }
  return indices.reverse();
}

/**
 * The first and the last landmark of the locked stretch around a seed. A track that is lost where nothing shows goes on,
 * and the log places those calls. One that is lost among detections is at a jump of a clock, whatever it finds later.
 */
export function unbrokenAround(
  { features, expected_s }: Tracker,
  locked: readonly number[],
  seed: number,
): [number, number] {
  const upTo = (landmark: number): number => detectionsUpTo(features, at(expected_s, landmark));
  let first = at(locked, 0);
  for (let index = 1; index < locked.length; index++) {
    const [before, after] = [at(locked, index - 1), at(locked, index)];
    const lost = after - before - 1;
    if (lost === 0 || upTo(after - 1) - upTo(before + 1) < DISPLACED_SHARE * lost) continue;
    if (seed < after) return [first, before];
    first = after;
  }
  return [first, at(locked, locked.length - 1)];
}
