import type { StateLevel } from "./levels.js";
import type { EventWithStays, Stay } from "./stays.js";

/** The state before an interrupt must draw this many times the next, for its end to show in the energy. */
const CLEAR_DROP = 1.5;

/**
 * A board notices an interrupt late, when the state before it has ended, so the interrupt would seem to give energy
 * back. It is moved to where the energy says that it fired. Returns by how much, for each event that was moved.
 */
export function advanceInterrupts(
  events: readonly EventWithStays[],
  levels: ReadonlyMap<Stay, StateLevel>,
): Map<number, number> {
  const latencies = new Map<number, number>();
  for (const event of events) {
    const [before, after] = [levels.get(event.before), levels.get(event.after)];
    if (!event.step.interrupt || before?.power_W === undefined || after?.power_W === undefined) continue;
    const lacking_J = after.power_W * (event.end_s - event.start_s) - (after.opening_J - before.closing_J);
    if (lacking_J <= 0 || before.power_W <= CLEAR_DROP * Math.abs(after.power_W)) continue;
    const latency_s = Math.min(
      lacking_J / (before.power_W - after.power_W),
      (event.before.to_s - event.before.from_s) / 2,
    );
    event.start_s -= latency_s;
    event.before.to_s -= latency_s;
    before.closing_J -= before.power_W * latency_s;
    latencies.set(event.step.event, latency_s);
  }
  return latencies;
}
