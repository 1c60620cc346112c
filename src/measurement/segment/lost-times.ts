import { at, firstWhere, groupBy } from "../../core/arrays.js";
import type { Aligned } from "./align.js";
import { likelyTime, type Pulse, widthOf } from "./meter/pulses.js";
import type { PlacedCall } from "./placement.js";
import type { ReplayedEvent } from "./replay.js";

/** A pulse is known to a sample, so it stands in for the log only if it is this many long. */
const MIN_SAMPLES = 10;
/** It must also be as long as some call of its kind, to this share and a sample, or it may be a spurious one. */
const LENGTH_SHARE = 0.1;

function onlyPulseBetween(pulses: readonly Pulse[], earlier: PlacedCall, later: PlacedCall): Pulse | undefined {
  const countUpTo = (time_s: number): number =>
    firstWhere(pulses.length, (index) => at(pulses, index).on.time_s > time_s);
  const first = countUpTo(earlier.end_s);
  const pulse = countUpTo(later.start_s) === first + 1 ? at(pulses, first) : undefined;
  return pulse && pulse.off.time_s < later.start_s ? pulse : undefined;
}

/** The step at its pulse, with board times that are read off between its neighbours'. */
function placeAt(
  step: ReplayedEvent,
  pulse: Pulse,
  earlier: PlacedCall,
  later: PlacedCall,
  period_s: number,
): PlacedCall {
  const [start_s, end_s] = [likelyTime(pulse.on), likelyTime(pulse.off)];
  const { end_s: from_s, epoch } = earlier.step.time;
  const rate = (later.step.time.start_s - from_s) / (later.start_s - earlier.end_s);
  const onBoard = (meter_s: number): number => from_s + rate * (meter_s - earlier.end_s);
  const time = { start_s: onBoard(start_s), end_s: onBoard(end_s), epoch };
  return { step: { ...step, time }, start_s, end_s, deviation_s: period_s / Math.sqrt(12) };
}

/** Places each call whose times the log has lost at its marker pulse, where there is no doubt which that is. */
export function placeLostCalls(aligned: Aligned, steps: readonly ReplayedEvent[], period_s: number): Aligned {
  if (steps.every(({ time }) => time)) return aligned;
  const alike = groupBy(aligned.stretches.flat(), ({ step }) => step.label);
  const taken = new Set<Pulse>();
  const lostBetween = (earlier: PlacedCall, later: PlacedCall | undefined): PlacedCall[] => {
    if (later?.step.event !== earlier.step.event + 2) return [];
    const step = at(steps, earlier.step.event);
    const pulse = onlyPulseBetween(aligned.strayPulses, earlier, later);
    if (step.kind !== "call" || !pulse || widthOf(pulse) < MIN_SAMPLES * period_s) return [];
    const isAsLong = ({ start_s, end_s }: PlacedCall): boolean =>
      Math.abs(end_s - start_s - widthOf(pulse)) <= LENGTH_SHARE * widthOf(pulse) + period_s;
    if (!alike.get(step.label)?.some(isAsLong)) return [];
    taken.add(pulse);
    return [placeAt(step, pulse, earlier, later, period_s)];
  };
  const stretches = aligned.stretches.map((stretch) =>
    stretch.flatMap((event, index) => [event, ...lostBetween(event, stretch[index + 1])]),
  );
  return { ...aligned, stretches, strayPulses: aligned.strayPulses.filter((pulse) => !taken.has(pulse)) };
}

/** The steps, with the times that `placeLostCalls` has found. */
export function withPlacedTimes(steps: readonly ReplayedEvent[], { stretches }: Aligned): readonly ReplayedEvent[] {
  if (steps.every(({ time }) => time)) return steps;
  const times = new Map(stretches.flat().map(({ step }) => [step.event, step.time]));
  return steps.map((step) => (step.time ? step : { ...step, time: times.get(step.event) }));
}
