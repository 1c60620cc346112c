import { MIN_JITTER_S } from "../log-jitter.js";
import { likelyTime } from "../meter/pulses.js";
import type { PlacedCall } from "../placement.js";
import type { LogPiece } from "./pieces.js";

/** A piece's events on the meter's clock. Where the log is rougher than the marker, the marker gives the edges. */
export function place(
  { steps, fit, marker, jitter_s = 0 }: LogPiece,
  logJitter_s: number,
  period_s: number,
): PlacedCall[] {
  const known_s = Math.max(logJitter_s, jitter_s);
  const jitter = Math.max(known_s > MIN_JITTER_S ? known_s ** 2 : 0, fit.scatter);
  const pulseDeviation_s = period_s / Math.sqrt(12);
  const trustsPulses = Math.sqrt(jitter) > Math.max(2 * pulseDeviation_s, 2 * MIN_JITTER_S);
  return steps.map((step) => {
    const pulse = trustsPulses && !step.interrupt ? marker?.pulses.get(step.event) : undefined;
    if (pulse)
      return { step, start_s: likelyTime(pulse.on), end_s: likelyTime(pulse.off), deviation_s: pulseDeviation_s };
    const [start, end] = [fit.map.at(step.time.start_s), fit.map.at(step.time.end_s)];
    return {
      step,
      start_s: start.meter_s,
      end_s: Math.max(start.meter_s, end.meter_s),
      deviation_s: Math.sqrt(Math.max(start.variance, end.variance) + jitter),
    };
  });
}
