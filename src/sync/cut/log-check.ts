import { mean } from "../../core/statistics.js";
import { likeDifferences, type MeasuredCall } from "./measured-calls.js";

const LEAST_REPEATS = 12;
/** Values vary if they differ by this many times their noise, and by this share. */
const ABOVE_NOISE = 12;
const ABOVE_SHARE = 0.05;
/** The log explains them if like ones differ by less than this share of what any two do. */
const EXPLAINED = 0.6;

interface Observation {
  key: string;
  value: number;
  noise: number;
}

/** Whether values that the log calls alike are closer than any two. Undefined if the values cannot tell. */
function isExplained(observations: readonly Observation[]): boolean | undefined {
  const alike = likeDifferences(
    observations,
    ({ key }) => key,
    ({ value }) => value,
  );
  const kinds = observations.length - alike.length;
  if (kinds < 2 || alike.length < LEAST_REPEATS) return undefined;
  const apart = mean(
    likeDifferences(
      observations,
      () => "",
      ({ value }) => value,
    ),
  );
  const noise = mean(observations.map(({ noise }) => noise));
  const size = mean(observations.map(({ value }) => Math.abs(value)));
  return apart > ABOVE_NOISE * noise && apart > ABOVE_SHARE * size ? mean(alike) < EXPLAINED * apart : undefined;
}

/** Where the times fit anyway, only the powers show that a log is another run's: they vary, and not as the log says. */
export function contradictsLog(calls: readonly MeasuredCall[]): boolean {
  const verdicts = [
    isExplained(calls.map(({ stateKey, after_W, noise_W }) => ({ key: stateKey, value: after_W, noise: noise_W }))),
    isExplained(calls.map(({ callKey, energy_J, noise_J }) => ({ key: callKey, value: energy_J, noise: noise_J }))),
  ];
  return verdicts.includes(false) && !verdicts.includes(true);
}
