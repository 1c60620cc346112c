import { mean, quantileOfSorted, sum } from "../../../core/statistics.js";
import type { Metrics } from "../../types.js";

/** dfatool's measures of how far predictions lie from observations. `mape` leaves out observations of 0. */
export function metricsOf(predicted: ArrayLike<number>, observed: ArrayLike<number>): Metrics {
  const count = observed.length;
  const absolute = Float64Array.from(observed, (value, row) => Math.abs((predicted[row] as number) - value));
  const relative = absolute.map((error, row) =>
    observed[row] === 0 ? Number.NaN : error / Math.abs(observed[row] as number),
  );
  const symmetric = absolute.map((error, row) =>
    error === 0 ? 0 : (2 * error) / (Math.abs(predicted[row] as number) + Math.abs(observed[row] as number)),
  );
  const centre = mean(observed);
  const variation = sum(Float64Array.from(observed, (value) => (value - centre) ** 2));
  const ssr = sum(absolute.map((error) => error ** 2));
  const sorted = absolute.toSorted();
  return {
    count,
    mae: mean(absolute),
    mape: 100 * mean(relative.filter((_, row) => observed[row] !== 0)),
    smape: 100 * mean(symmetric),
    rmsd: Math.sqrt(ssr / count),
    msd: ssr / count,
    ssr,
    rsq: variation > 0 ? 1 - ssr / variation : Number.NaN,
    p50: quantileOfSorted(sorted, 0.5),
    p90: quantileOfSorted(sorted, 0.9),
    p95: quantileOfSorted(sorted, 0.95),
    p99: quantileOfSorted(sorted, 0.99),
  };
}
