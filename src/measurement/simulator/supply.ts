import type { Random } from "../../core/random.js";
import type { Load } from "./load.js";
import type { LoadSource } from "./shapes.js";

export interface SupplyOptions {
  /** The time constant with which the meter sees a change, from the capacitance on the supply. */
  lag_s: number;
  /** Each sample's noise, as a share of it. */
  noise: number;
  /** The logic input that the marker is wired to. */
  markerBit?: number;
}

/** Drawing from a table is many times quicker than drawing anew. */
const NOISE_TABLE_SIZE = 1 << 16;

/** Values with their mirror images, so that the mean is exactly 0. */
function noiseTable(size: number, random: Random): Float64Array {
  const half = Array.from({ length: NOISE_TABLE_SIZE / 2 }, () => size * random.normal());
  return Float64Array.from(random.shuffled([...half, ...half.map((value) => -value)]));
}

/** What a meter sees of a source of stretches: their mean over each sample, through a first-order lag, with noise. */
export function supplyLine(source: LoadSource, options: SupplyOptions, random: Random): Load {
  const { lag_s, markerBit } = options;
  const noise = noiseTable(options.noise, random);
  let volts = 0;
  let seen_W = 0;

  /** The share of a step that the lag has yet to follow after a whole sample. */
  let carried = 0;

  /** Adds `width` samples' worth of a constant draw to one sample, and lets the lag follow it. */
  function part(power_W: number, width: number, lag: number): number {
    const left_W = (seen_W - power_W) * (width === 1 ? carried : lag > 0 ? Math.exp(-width / lag) : 0);
    const share_W = power_W * width + (seen_W - power_W - left_W) * lag;
    seen_W = power_W + left_W;
    return share_W;
  }

  return {
    supply(voltage: number): void {
      volts = voltage;
    },
    next(count: number, period_s: number): ReturnType<Load["next"]> {
      const values = new Float64Array(count);
      const digital = new Uint8Array(count);
      // Times count in samples here.
      const lag = lag_s / period_s;
      carried = Math.exp(-1 / lag);
      for (let from = 0; from < count; ) {
        const left_s = (count - from) * period_s;
        const { duration_s, power_W, marker } = source.advance(left_s);
        const to = duration_s < left_s ? Math.min(count, from + duration_s / period_s) : count;
        if (marker && markerBit !== undefined) digital.fill(1 << markerBit, Math.ceil(from), Math.ceil(to));
        while (from < to) {
          const sample = Math.floor(from);
          const isSettled = sample === from && to - from >= 1 && Math.abs(seen_W - power_W) <= 1e-9 * power_W;
          const until = isSettled ? Math.floor(to) : Math.min(sample + 1, to);
          if (isSettled) values.fill(power_W, from, until);
          else values[sample] = (values[sample] as number) + part(power_W, until - from, lag);
          from = until;
        }
      }
      const offset = random.below(NOISE_TABLE_SIZE);
      const perWatt = volts > 0 ? 1 / volts : 0;
      for (let index = 0; index < count; index++) {
        values[index] =
          (values[index] as number) * perWatt * (1 + (noise[(offset + index) % NOISE_TABLE_SIZE] as number));
      }
      return { amperes: values, digital };
    },
  };
}
