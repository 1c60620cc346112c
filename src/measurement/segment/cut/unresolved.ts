import { groupBy } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import { mean } from "../../../core/statistics.js";
import { formatPercent } from "../../../core/units.js";
import { type MeasuredCall, successiveDifferences } from "./measured-calls.js";

/** A mean energy is in uncertainty if it may be off by more than the first share. A single call may be off by the second. */
const [MAX_UNCERTAINTY, MAX_UNCERTAINTY_OF_ONE] = [0.015, 0.1];
const MIN_REPEATS = 3;

function meanSquare(values: readonly number[]): number {
  return mean(values.map((value) => value * value));
}

/** How far the calls' mean energy may be off, at about 95 %: because their edges slip, and because of noise. */
function uncertaintiesOf(
  calls: readonly MeasuredCall[],
  lagUncertainty_s: number,
): { timing_J: number; noise_J: number } {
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
  return { timing_J: Math.hypot(common_J, ofMean(timingVariance)), noise_J: ofMean(noise) };
}

/** Warns of calls whose energy is small beside what a slip of their edges would move, or beside the meter's noise. */
export function warnOfUnresolved(
  all: readonly MeasuredCall[],
  lagUncertainty_s: number,
  hasMarker: boolean,
  observer: Observer,
): void {
  const judged = all.filter(({ step }) => !step.isBare);
  for (const [name, calls] of groupBy(judged, ({ step }) => step.name)) {
    const { timing_J, noise_J } = uncertaintiesOf(calls, lagUncertainty_s);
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
