// What real loads look like. Each shape keeps the energy of the plain rectangle that it replaces.
import { at, range } from "../../core/arrays.js";
import { type Random, seededRandom } from "../../core/random.js";
import { sum } from "../../core/statistics.js";

/** A time of constant draw, in true seconds. */
export interface LoadInterval {
  duration_s: number;
  power_W: number;
  marker?: boolean;
}

export interface LoadSource {
  /** The next stretch, no longer than `max_s`. */
  advance(max_s: number): LoadInterval;
}

/** A share of a call's duration, at a power relative to that of its main part. */
type Part = readonly [share: number, level: number];

const SPIKE_AND_PAUSE: Part[] = [
  [0.06, 2],
  [0.14, 0.1],
];
const RAMP: Part[] = [0.2, 0.35, 0.5, 0.7, 0.85].map((level) => [0.04, level]);
const STEP: Part[] = [[0.2, 1]];
const STARTS = [SPIKE_AND_PAUSE, RAMP, STEP];
const RIPPLE: Part[] = range(8).map((index) => [0.08, index % 2 === 0 ? 1.15 : 0.85]);
const TAIL: Part[] = [0.7, 0.5, 0.35, 0.25].map((level) => [0.04, level]);
/** The parts' lengths and levels differ from use to use by up to this share. */
const VARIATION = 0.1;

/** A call that starts in the way of its name, ripples, and trails off. */
export function shapedCall(
  name: string,
  { duration_s, power_W, marker }: LoadInterval,
  random: Random,
): LoadInterval[] {
  const start = at(STARTS, sum([...name].map((letter) => letter.charCodeAt(0))) % STARTS.length);
  const varied = (value: number): number => value * (1 + VARIATION * (2 * random.uniform() - 1));
  const parts = [...start, ...RIPPLE, ...TAIL].map(([share, level]): Part => [varied(share), varied(level)]);
  const length = sum(parts.map(([share]) => share));
  const meanLevel = sum(parts.map(([share, level]) => share * level)) / length;
  return parts.map(([share, level]) => ({
    duration_s: (duration_s * share) / length,
    power_W: (power_W * level) / meanLevel,
    marker,
  }));
}

/** Below this power a regulator works in pulses. They hold a share of the energy, and come often enough for a stay's mean. */
const REFRESH = { below_W: 200e-6, period_s: 0.83e-3, length_s: 20e-6, share: 0.1 };

/** The source, with a regulator's refresh pulses in its sleep. They come at an uneven pace of their own. */
export function withRefreshPulses(source: LoadSource): LoadSource {
  const { below_W, period_s, length_s, share } = REFRESH;
  const random = seededRandom(2);
  const pause = (): number => period_s * (0.7 + 0.6 * random.uniform()) - length_s;
  let left: LoadInterval | undefined;
  let [isPulse, untilChange_s] = [false, pause()];
  return {
    advance(max_s: number): LoadInterval {
      const whole = left ?? source.advance(max_s);
      const isAsleep = whole.power_W < below_W && !whole.marker;
      const duration_s = Math.min(whole.duration_s, max_s, isAsleep ? untilChange_s : max_s);
      left = duration_s < whole.duration_s ? { ...whole, duration_s: whole.duration_s - duration_s } : undefined;
      if (!isAsleep) return { ...whole, duration_s };
      const power_W = whole.power_W * (1 - share + (isPulse ? (share * period_s) / length_s : 0));
      untilChange_s -= duration_s;
      if (untilChange_s <= 0) [isPulse, untilChange_s] = [!isPulse, isPulse ? pause() : length_s];
      return { duration_s, power_W };
    },
  };
}
