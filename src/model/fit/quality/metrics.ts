import { mean, quantile } from "../../../core/statistics.js";
import type { Metrics } from "../../types.js";

/** dfatool's measures of how far predictions lie from observations. `mape` leaves out observations of 0. */
export function metricsOf(predicted: ArrayLike<number>, observed: ArrayLike<number>): Metrics {
  const count = observed.length;
  const absolute = new Float64Array(count);
  const centre = mean(observed);
  let [relative, nonZero, symmetric, ssr, variation] = [0, 0, 0, 0, 0];
  for (let row = 0; row < count; row++) {
    const value = observed[row] as number;
    const error = Math.abs((predicted[row] as number) - value);
    absolute[row] = error;
    if (value !== 0) relative += error / Math.abs(value);
    if (value !== 0) nonZero++;
    if (error !== 0) symmetric += (2 * error) / (Math.abs(predicted[row] as number) + Math.abs(value));
    ssr += error ** 2;
    variation += (value - centre) ** 2;
  }
  return {
    count,
    mae: mean(absolute),
    mape: 100 * (relative / nonZero),
    smape: 100 * (symmetric / count),
    rmsd: Math.sqrt(ssr / count),
    msd: ssr / count,
    ssr,
    rsq: variation > 0 ? 1 - ssr / variation : Number.NaN,
    p50: quantile(absolute, 0.5),
    p90: quantile(absolute, 0.9),
    p95: quantile(absolute, 0.95),
    p99: quantile(absolute, 0.99),
  };
}
