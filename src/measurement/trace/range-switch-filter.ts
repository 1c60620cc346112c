// The spike filter of Nordic's Power Profiler app (pc-nrfconnect-ppk 4.4.0): the first samples after a range switch
// are replaced by an exponential moving average.

export const FILTERED_SAMPLES = 3;
const TOP_RANGE = 4;
const FAST_WEIGHT = 0.18;
const SLOW_WEIGHT = 0.06;

/** Filters one stretch of samples without a gap, in pieces of any size. */
export class SpikeFilter {
  private range?: number;
  private sinceSwitch = FILTERED_SAMPLES;
  private fast = 0;
  private slow = 0;

  /** The filtered samples, or undefined if they equal the raw ones. `ranges` has each sample's range, from 0. */
  apply(raw: Float64Array, ranges: Uint8Array): Float64Array | undefined {
    if (this.range === undefined) this.fast = this.slow = raw[0] as number;
    let { range = ranges[0] as number, sinceSwitch, fast, slow } = this;
    let filtered: Float64Array | undefined;
    for (let index = 0; index < raw.length; index++) {
      const amperes = raw[index] as number;
      sinceSwitch = ranges[index] === range ? Math.min(sinceSwitch + 1, FILTERED_SAMPLES) : 0;
      range = ranges[index] as number;
      if (range !== TOP_RANGE || sinceSwitch >= 2) {
        fast = FAST_WEIGHT * amperes + (1 - FAST_WEIGHT) * fast;
        slow = SLOW_WEIGHT * amperes + (1 - SLOW_WEIGHT) * slow;
      }
      if (sinceSwitch === FILTERED_SAMPLES) continue;
      filtered ??= raw.slice();
      filtered[index] = range === TOP_RANGE ? slow : fast;
    }
    Object.assign(this, { range, sinceSwitch, fast, slow });
    return filtered;
  }
}
