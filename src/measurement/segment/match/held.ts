import { at, firstWhere } from "../../../core/arrays.js";
import type { Tracker } from "./tracker.js";

/** The cost in nats of supposing that the track is lost, or found again. */
const SWITCH = 10;
/** Where a track is lost, sightings for this share of its landmarks show that the calls lie elsewhere. */
const DISPLACED_SHARE = 0.25;

/** Whether the track holds at each landmark: the best path through "holds" and "lost" (Viterbi). */
export function heldLandmarks(gains: Float64Array): number[] {
  const [intoHeld, intoLost] = [new Uint8Array(gains.length), new Uint8Array(gains.length)];
  let [held, lost] = [0, -SWITCH];
  for (const [index, gain] of gains.entries()) {
    intoHeld[index] = Number(lost - SWITCH > held);
    intoLost[index] = Number(held - SWITCH > lost);
    [held, lost] = [Math.max(held, lost - SWITCH) + gain, Math.max(lost, held - SWITCH)];
  }
  const indices: number[] = [];
  let holds = held >= lost - SWITCH;
  for (let index = gains.length - 1; index >= 0; index--) {
    if (holds) indices.push(index);
    holds = holds ? !intoHeld[index] : Boolean(intoLost[index]);
  }
  return indices.reverse();
}

/**
 * The first and the last landmark of the held stretch around a seed. A track that is lost where nothing shows goes on,
 * and the log places those calls. One that is lost among sightings has met a jump of a clock, whatever it finds later.
 */
export function unbrokenAround(
  { evidence, expected_s }: Tracker,
  held: readonly number[],
  seed: number,
): [number, number] {
  const { sightings_s } = evidence;
  const sightingsUpTo = (landmark: number): number =>
    firstWhere(sightings_s.length, (index) => at(sightings_s, index) > at(expected_s, landmark));
  let first = at(held, 0);
  for (let index = 1; index < held.length; index++) {
    const [before, after] = [at(held, index - 1), at(held, index)];
    const lost = after - before - 1;
    if (lost === 0 || sightingsUpTo(after - 1) - sightingsUpTo(before + 1) < DISPLACED_SHARE * lost) continue;
    if (seed < after) return [first, before];
    first = after;
  }
  return [first, at(held, held.length - 1)];
}
