/** What a simulated meter is wired to. Reading from it is what advances simulated time. */
export interface Load {
  /** The next `count` samples: the mean current over each, and the logic inputs (bit 0 is D0) at its start. */
  next(count: number, period_s: number): { amperes: Float64Array; digital: Uint8Array };
  /** The meter switched its output: the supply voltage, or 0 for off. */
  supply?(volts: number): void;
}
