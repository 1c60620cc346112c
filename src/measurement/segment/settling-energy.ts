import type { Segment } from "./types.js";

/**
 * A segment as a model sees it. A state settles once after each call, however long it then lasts, so that energy moves
 * from the state to the call.
 */
export function withSettlingInCall(segment: Segment): Segment {
  const { kind, settling_J, energy_J, duration_s } = segment;
  if (settling_J === undefined || energy_J === undefined) return segment;
  if (kind === "state") return { ...segment, settling_J: undefined, energy_J: energy_J - settling_J };
  const plus = (joules?: number): number | undefined => (joules === undefined ? undefined : joules + settling_J);
  return {
    ...segment,
    settling_J: undefined,
    energy_J: energy_J + settling_J,
    power_W: duration_s > 0 ? (energy_J + settling_J) / duration_s : 0,
    energyAboveBefore_J: plus(segment.energyAboveBefore_J),
    energyAboveAfter_J: plus(segment.energyAboveAfter_J),
  };
}
