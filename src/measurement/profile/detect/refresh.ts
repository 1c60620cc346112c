// A regulator that tops up its capacitor draws the sleep current in pulses. They are part of the state.
import { quantile, sum } from "../../../core/statistics.js";
import { type BinRange, runsOf } from "./bins.js";
import { MIN_RELATIVE_RISE } from "./busy.js";
import { usualLength } from "./noise.js";
import { type StateBins, scanForPulses } from "./pulses.js";

/** `charge` is the sum of its bins' excess, and `peak` their largest. */
interface Pulse extends BinRange {
  charge: number;
  peak: number;
}

/** Refresh pulses are this small beside the wake-ups, this much more frequent, and add this little. */
const REFRESH = { size: 0.05, frequency: 4, charge_C: 1e-6, current_A: 10e-6 };
/** A fast meter shows them as high as a wake-up. They must then hold less than a processor's briefest one. */
const MAX_HIGH_CHARGE_C = 0.3e-6;
const MIN_PULSES = 8;

function pulseAt({ values, level }: StateBins, { from, to }: BinRange): Pulse {
  let [charge, peak] = [0, Number.NEGATIVE_INFINITY];
  for (let index = from; index < to; index++) {
    const excess = (values[index] as number) - level;
    charge += excess;
    if (excess > peak) peak = excess;
  }
  return { from, to, charge, peak };
}

/** The median, weighted so that the high and costly pulses decide it. */
function typical(pulses: readonly Pulse[], key: "charge" | "peak"): number {
  const weightOf = ({ charge, peak }: Pulse): number => Math.abs(charge * peak);
  let left = pulses.reduce((total, pulse) => total + weightOf(pulse), 0) / 2;
  for (const pulse of pulses.toSorted((a, b) => a[key] - b[key])) {
    left -= weightOf(pulse);
    if (left <= 0) return pulse[key];
  }
  return 0;
}

function usualPause(pulses: readonly BinRange[], size: number): number {
  return usualLength([...pulses, { from: size }].map(({ from }, index) => from - (pulses[index - 1]?.to ?? 0)));
}

function refreshPulses(pulses: readonly Pulse[], state: StateBins): { refresh: Pulse[]; areHigh: boolean } {
  const { values, level, width_s } = state;
  const [maxCharge, maxPeak] = [REFRESH.size * typical(pulses, "charge"), REFRESH.size * typical(pulses, "peak")];
  const addLittle = (some: readonly Pulse[]): boolean => {
    const total = sum(some.map(({ charge }) => charge));
    const isTiny = total / values.length < REFRESH.current_A && total * width_s < REFRESH.charge_C * some.length;
    return some.length >= MIN_PULSES && (isTiny || total / values.length < MIN_RELATIVE_RISE * level);
  };
  const isLow = ({ charge, peak }: Pulse): boolean => charge < maxCharge && peak < maxPeak;
  const isSmall = (pulse: Pulse): boolean =>
    isLow(pulse) || pulse.charge < Math.min(maxCharge, MAX_HIGH_CHARGE_C / width_s);
  const [low, small] = [pulses.filter(isLow), pulses.filter(isSmall)];
  // Small parts of the wake-ups can be as many, but leave the long pauses whole.
  if (small.length - low.length >= MIN_PULSES && addLittle(small)) {
    const pauseWithout = (isLeftOut: (pulse: Pulse) => boolean): number =>
      usualPause(
        pulses.filter((pulse) => !isLeftOut(pulse)),
        values.length,
      );
    if (REFRESH.frequency * pauseWithout(isLow) <= pauseWithout(isSmall)) return { refresh: small, areHigh: true };
  }
  const areFrequent = low.length >= REFRESH.frequency * (pulses.length - low.length);
  return { refresh: areFrequent && addLittle(low) ? low : [], areHigh: false };
}

export interface StatePulses {
  pulses: BinRange[];
  /** Their charge is a sum over bins. */
  refresh: { count: number; charge: number };
}

/** Where there are refresh pulses, the search is made again with them as noise. */
export function findPulses(state: StateBins): StatePulses {
  const runs = runsOf(scanForPulses(state), 1);
  const pulses = runs.map((run) => pulseAt(state, run));
  const { refresh, areHigh } = refreshPulses(pulses, state);
  if (refresh.length === 0) return { pulses: runs, refresh: { count: 0, charge: 0 } };
  const largest = (key: "charge" | "peak"): number =>
    quantile(
      refresh.map((pulse) => pulse[key]),
      0.95,
    );
  const [peak, charge, total] = [largest("peak"), largest("charge"), sum(refresh.map((pulse) => pulse.charge))];
  // A threshold above high pulses would cut off the low parts of a wake-up.
  const known = areHigh ? pulses.filter((pulse) => pulse.charge > 2 * charge) : [];
  const found = scanForPulses(
    state,
    (width) => 2 * Math.min(peak, charge / width + total / state.values.length),
    known,
  );
  return { pulses: runsOf(found, 1), refresh: { count: refresh.length, charge: total } };
}
