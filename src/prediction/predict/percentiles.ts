import { at } from "../../core/arrays.js";
import { criticalT } from "../../core/distributions.js";
import { type Random, seededRandom } from "../../core/random.js";
import { quantileOfSorted } from "../../core/statistics.js";
import { type Component, type Mixture, merged } from "./engine/mixture.js";
import type { ModelError } from "./model-error.js";
import { type Cost, PERCENTILES, type Percentiles } from "./types.js";

const DRAWS = 20_000;

/** Beyond this skewness, the approximation below loses its variance. */
const MAX_SKEWNESS = 3;

type Spread = Pick<Component, "energyVariance" | "timeVariance" | "covariance"> & { skew?: number };

/** A standard normal value as one of a gamma distribution with that skewness (Wilson and Hilferty, 1931). */
function skewed(normal: number, skewness: number): number {
  if (!(Math.abs(skewness) > 1e-4)) return normal;
  const sixth = Math.max(-MAX_SKEWNESS, Math.min(MAX_SKEWNESS, skewness)) / 6;
  return (Math.max(0, 1 + sixth * (normal - sixth)) ** 3 - 1) / (3 * sixth);
}

function deviation({ energyVariance, timeVariance, covariance, skew = 0 }: Spread, random: Random): [number, number] {
  const size = Math.sqrt(energyVariance);
  const energy = size > 0 ? size * skewed(random.normal(), skew / size ** 3) : 0;
  const slope = size > 0 ? covariance / energyVariance : 0;
  const rest = timeVariance - slope * covariance;
  return [energy, slope * energy + (rest > 0 ? Math.sqrt(rest) * random.normal() : 0)];
}

/**
 * `mean + change`, which below half of the mean bends smoothly towards 0 and never reaches it. A normal tail would
 * give a device that draws nothing, and a battery that lasts for ever.
 */
function moved(mean: number, change: number): number {
  if (mean <= 0) return mean < 0 ? mean + change : Math.max(change, 0);
  return change >= -mean / 2 ? mean + change : mean ** 2 / (-4 * change);
}

/** Percentiles from a function of the share below each. */
export function percentilesBy(valueAt: (share: number) => number): Percentiles {
  return Object.fromEntries(PERCENTILES.map((percent) => [percent, valueAt(Number(percent) / 100)])) as Percentiles;
}

function percentilesOf(draws: Float64Array): Percentiles {
  draws.sort();
  return percentilesBy((share) => quantileOfSorted(draws, share));
}

/** Each draw is one run of the workload on one device that the model's errors allow. The seed is fixed. */
export function drawPercentiles(mixture: Mixture, error: ModelError): Cost["percentiles"] {
  const whole = merged(mixture);
  const random = seededRandom(1);
  const isCertain = whole.energyVariance + whole.timeVariance + error.energyVariance + error.timeVariance === 0;
  const count = isCertain ? 1 : DRAWS;
  // Errors that rest on few observations are wider than normal ones.
  const widening = isCertain ? 1 : criticalT(error.degreesOfFreedom) / criticalT(Number.POSITIVE_INFINITY);
  const [energies, times, powers] = [new Float64Array(count), new Float64Array(count), new Float64Array(count)];
  let [index, reached] = [0, at(mixture, 0).weight];
  for (let draw = 0; draw < count; draw++) {
    while (reached < (draw + 0.5) / count && index < mixture.length - 1) reached += at(mixture, ++index).weight;
    const part = at(mixture, index);
    const [energy, time] = deviation(part, random);
    const [energyError, timeError] = deviation(error, random);
    const drawnEnergy = moved(part.energy, energy) * moved(1, (widening * energyError) / (whole.energy || 1));
    const drawnTime = moved(part.time, time) * moved(1, (widening * timeError) / whole.time);
    energies[draw] = drawnEnergy;
    times[draw] = drawnTime;
    powers[draw] = drawnTime > 0 ? at(energies, draw) / drawnTime : 0;
  }
  return { energy_J: percentilesOf(energies), duration_s: percentilesOf(times), mean_power_W: percentilesOf(powers) };
}
