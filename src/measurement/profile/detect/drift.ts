// A sleep current drifts, as while a capacitor's leakage settles. Above a fixed level, that would join the events.
import { clamp, median, sum } from "../../../core/statistics.js";
import { lengthOf, runsOf } from "./bins.js";
import { blocksOf, type LevelStay } from "./levels.js";
import { usualLength } from "./noise.js";

/** The running median spans this many of the usual times between events, and needs this many in all. */
const WINDOW_INTERVALS = 3;
const MIN_INTERVALS = 4;
const MIN_REACH_BLOCKS = 8;
/** As a multiple of the level. What rises further is an event. */
const MAX_DRIFT = 2;

/** The level from place to place: a running median of the time at rest (Tukey, 1977), where that lies above `level`. */
export function driftingLevel(values: Float32Array, busy: Uint8Array, level: number): LevelStay[] {
  const whole = { from: 0, to: values.length };
  const rests = runsOf(busy, 0).map(lengthOf);
  const intervals = sum(rests) / usualLength(rests);
  if (!(intervals >= MIN_INTERVALS)) return [{ ...whole, level }];
  const blocks = blocksOf(values, busy, whole);
  const levels = blocks.map((block) => block.level);
  const reach = Math.max(MIN_REACH_BLOCKS, Math.round((WINDOW_INTERVALS * blocks.length) / intervals / 2));
  const limit = MAX_DRIFT * Math.abs(level);
  return blocks.map(({ from, to }, index) => {
    // A window that stays centred follows a trend to the ends.
    const own = Math.min(reach, index, blocks.length - 1 - index);
    return { from, to, level: clamp(median(levels.slice(index - own, index + own + 1)), level, level + limit) };
  });
}
