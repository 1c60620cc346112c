import type { Observer } from "../../../core/observer.js";
import { mean, median } from "../../../core/statistics.js";
import { type Aligned, mismatch } from "../align.js";
import { warnOfUncertainMatch } from "../match-quality.js";
import { type MeasuredCall, successiveDifferences } from "./measured-calls.js";

/** So many repeats decide. The second number is enough to refuse a log whose times fit only weakly. */
const [MIN_REPEATS, FEW_REPEATS] = [12, 4];
/** Values vary if they differ by this many times their noise, and by this share. */
const ABOVE_NOISE = 12;
const ABOVE_SHARE = 0.05;
/** The log explains them if like ones differ by less than this share of what any two do. */
const EXPLAINED = 0.6;
/** Real calls vary by themselves, so a log that mostly repeats one call cannot be judged by their energies. */
const MIN_CHANGING_SHARE = 0.3;

interface Observation {
  key: number;
  value: number;
  noise: number;
}

/** Whether values that the log calls alike are closer than any two. Undefined if the values cannot tell. */
function isExplained(observations: readonly Observation[], minRepeats: number): boolean | undefined {
  const alike = successiveDifferences(
    observations,
    ({ key }) => key,
    ({ value }) => value,
  );
  const changes = observations.filter(({ key }, index) => index > 0 && key !== observations[index - 1]?.key).length;
  if (changes < MIN_CHANGING_SHARE * observations.length || alike.length < minRepeats) return undefined;
  const apart = mean(
    successiveDifferences(
      observations,
      () => 0,
      ({ value }) => value,
    ),
  );
  // Under another run's log, some stays hold a call, which would pass for noise.
  const noise = median(observations.map(({ noise }) => noise));
  const size = mean(observations.map(({ value }) => Math.abs(value)));
  return apart > ABOVE_NOISE * noise && apart > ABOVE_SHARE * size ? mean(alike) < EXPLAINED * apart : undefined;
}

/** What the states' powers say about the log, and what the calls' energies say. */
function testsOn(calls: readonly MeasuredCall[], minRepeats: number): Array<boolean | undefined> {
  return [
    calls.map(({ stateKey, after_W, noise_W }) => ({ key: stateKey, value: after_W, noise: noise_W })),
    calls.map(({ callKey, energy_J, noise_J }) => ({ key: callKey, value: energy_J, noise: noise_J })),
  ].map((observations) => isExplained(observations, minRepeats));
}

/** Where the times may fit anyway, only the powers show that a log is another run's: they vary, and not as it says. */
export function checkLogByPowers(
  calls: readonly MeasuredCall[],
  { unique, uncertainty }: Aligned,
  source: string,
  observer: Observer,
): void {
  if (unique && !uncertainty) return;
  const results = testsOn(calls, uncertainty ? FEW_REPEATS : MIN_REPEATS);
  if (results.includes(false) && !results.includes(true)) {
    throw mismatch(source, "the times fit, but calls of the same name have very different currents");
  }
  if (!uncertainty || (!results.includes(false) && testsOn(calls, MIN_REPEATS).includes(true))) return;
  warnOfUncertainMatch(uncertainty, observer);
}
