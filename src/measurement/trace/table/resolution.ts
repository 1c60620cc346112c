const PROBES = 64;
const MAX_DIGITS = 15;

function decadeOf(time: number): number {
  return Math.floor(Math.log10(Math.abs(time)) + 1e-12);
}

/**
 * How finely a table prints its times: to so many decimals, as `%.6f` does, or to so many significant digits, as `%g`
 * does, whose steps grow with the time.
 */
export class PrintedResolution {
  private finestPower = 0;
  private maxDigits = 1;

  /** Learns from some of the times. Neighbours are probed, since every tenth time may end in 0. */
  learn(times: Float64Array): void {
    const stride = Math.max(2, Math.floor(times.length / PROBES));
    for (let row = 0; row < times.length; row += stride)
      for (const time of times.subarray(row, row + 2)) this.probe(time);
    for (const time of times.subarray(-PROBES)) this.probe(time);
  }

  /** The value of the last printed digit of a time of this size. */
  at(time: number): number {
    return 10 ** Math.max(this.finestPower, decadeOf(time) - this.maxDigits + 1);
  }

  private probe(time: number): void {
    if (time === 0) return;
    const digits = Math.abs(time)
      .toExponential(MAX_DIGITS - 1)
      .replace(/\.|0*e.*/g, "").length;
    this.maxDigits = Math.max(this.maxDigits, digits);
    this.finestPower = Math.min(this.finestPower, decadeOf(time) - digits + 1);
  }
}
