import { kind } from "./kind.js";

/** The mean charge of one call or activity, from a PPK2's raw samples and with Nordic's spike filter. */
export interface RangeSwitchEffect {
  name: string;
  count: number;
  unfiltered_C: number;
  filtered_C: number;
}

/** About meters. */
export const METERS_WARNINGS = {
  "lost-samples": kind("Samples were lost between the meter and the computer, and the recording has gaps."),
  "slow-stream": kind("Samples fell behind the computer's clock, so some may have been lost without a gap."),
  "uncertain-time": kind("The meter gives no exact time for its samples, so durations and energies may be off."),
  "range-switches": kind<{ effects: RangeSwitchEffect[] }>(
    "A charge differs by over 2 % between a PPK2's raw samples and Nordic's spike filter, and neither is exact.",
  ),
  "default-calibration": kind("A range of the meter has no stored calibration, so nominal values are used."),
  "damaged-lines": kind("Lines from the meter had no valid reading."),
  "flat-zero": kind(
    "Many readings in a row are exactly 0: the meter's step is too coarse, or it lost its calibration.",
  ),
  "output-on": kind("The meter did not confirm that its output is off."),
  "wrapped-readings": kind(
    "Huge readings among ones near 0 look like negative currents that were printed as unsigned.",
  ),
  "old-firmware": kind("The meter's firmware is known to give wrong readings."),
  "partial-coverage": kind<{ coverage: number }>(
    "The meter measures only part of the time, so it misses or overweights short events.",
  ),
  "uart-log": kind("The log that was captured from a board's UART is empty, or ends early."),
  "meter-remark": kind("The meter or its program reported a problem, and went on measuring."),
};
