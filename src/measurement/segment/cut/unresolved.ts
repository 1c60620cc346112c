import { groupBy } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import { mean, standardDeviation } from "../../../core/statistics.js";
import { formatPercent } from "../../../core/units.js";
import { type MeasuredCall, successiveDifferences } from "./measured-calls.js";

/** A mean energy is warned of if it may be off by more than the first share. A single call may be off by the second. */
const [MAX_UNCERTAINTY, MAX_UNCERTAINTY_OF_ONE] = [0.015, 0.1];
const MIN_REPEATS = 3;
/** A call of fewer samples than this lies mostly in samples that it shares with its states. */
const MIN_SAMPLES = 3;
const MANY_CALLS = 30;
/** The mean resultant length of angles is 0 if they are spread evenly, and 1 if they are all the same. */
const MAX_RESULTANT = 0.5;
/** In standard errors. */
const SIGNIFICANT = 3;

function meanSquare(values: readonly number[]): number {
  return mean(values.map((value) => value * value));
}

/** How far the calls' mean energy may be off, at about 95 %: because their edges slip, and because of noise. */
function uncertaintiesOf(
  calls: readonly MeasuredCall[],
  lagUncertainty_s: number,
): { slip_J: number; noise_J: number } {
  const timingVariance = meanSquare(
    calls.map(({ before_W, after_W, deviation_s }) => (after_W - before_W) * deviation_s),
  );
  const common_J = lagUncertainty_s * mean(calls.map(({ before_W, after_W }) => after_W - before_W));
  // A periodic state passes for noise, and so does a call that really varies. The meter's noise shows in both.
  const differences = successiveDifferences(
    calls,
    ({ callKey }) => callKey,
    ({ energy_J }) => energy_J,
  );
  const scatter = differences.length >= MIN_REPEATS ? meanSquare(differences) / 2 : 0;
  const noise = Math.min(scatter, meanSquare(calls.map(({ noise_J }) => noise_J)));
  const ofMean = (variance: number): number => 2 * Math.sqrt(variance / calls.length);
  return { slip_J: Math.hypot(common_J, ofMean(timingVariance)), noise_J: ofMean(noise) };
}

/** Whether the calls start at so many places within a sample that they show how the meter spreads a call. */
function coverAllPhases(calls: readonly MeasuredCall[]): boolean {
  const resultant = (part: (angle: number) => number): number =>
    mean(calls.map(({ samplePhase }) => part(2 * Math.PI * samplePhase)));
  return calls.length >= MANY_CALLS && Math.hypot(resultant(Math.cos), resultant(Math.sin)) < MAX_RESULTANT;
}

/**
 * What the meter sees just outside a call's logged time counts to it, as the meter's spread. Beside a call of a sample
 * or two, it may as well be another load. This is how much energy is in doubt.
 */
function spreadOf(calls: readonly MeasuredCall[], period_s: number, isSpreadKnown: boolean): number {
  const duration_s = mean(calls.map((call) => call.duration_s));
  if (duration_s >= MIN_SAMPLES * period_s) return 0;
  if (isSpreadKnown) {
    // No lag puts energy before a call. Whole samples hold about half of that, and as much may lie after the call.
    const early = calls.map(({ early_J }) => early_J);
    return 4 * Math.max(0, Math.abs(mean(early)) - (SIGNIFICANT * standardDeviation(early)) / Math.sqrt(early.length));
  }
  const excess_J = mean(calls.map((call) => call.energy_J - ((call.before_W + call.after_W) / 2) * call.duration_s));
  return Math.abs(excess_J) * Math.min(1, period_s / 2 / duration_s);
}

/** Warns of calls whose energy is small beside what a slip of their edges would move, or beside the meter's noise. */
export function warnOfUnresolved(
  all: readonly MeasuredCall[],
  lagUncertainty_s: number,
  period_s: number,
  hasMarker: boolean,
  observer: Observer,
): void {
  const judged = all.filter(({ step }) => !step.isBare);
  const isSpreadKnown = coverAllPhases(all);
  for (const [name, calls] of groupBy(judged, ({ step }) => step.name)) {
    const { slip_J, noise_J } = uncertaintiesOf(calls, lagUncertainty_s);
    const timing_J = Math.hypot(slip_J, hasMarker ? 0 : spreadOf(calls, period_s, isSpreadKnown));
    const uncertainty = Math.hypot(timing_J, noise_J) / Math.abs(mean(calls.map(({ energy_J }) => energy_J)));
    if (!(uncertainty > Math.max(MAX_UNCERTAINTY, MAX_UNCERTAINTY_OF_ONE / Math.sqrt(calls.length)))) continue;
    const off = `its energy may be off by ${uncertainty < 1 ? `about ${formatPercent(uncertainty, 0)}` : "more than itself"}`;
    const [message, nextStep] =
      timing_J > noise_J
        ? [
            `${name} is too short for this meter: ${off}, which the states around it make up for`,
            `Use a faster meter or less capacitance${hasMarker ? "" : ", or wire the marker"}.`,
          ]
        : [`${name} is too faint for this meter's noise: ${off}`, "Repeat it more often, or use a quieter meter."];
    const cause = timing_J > noise_J ? "too-short" : "too-faint";
    observer.warn({ code: "call-unresolved", call: name, cause, message, nextStep });
  }
}
