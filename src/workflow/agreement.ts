import { at, groupBy, unique } from "../core/arrays.js";
import type { KnownWarning, Observer } from "../core/observer.js";
import { mean, robustDeviation, standardDeviation, sum } from "../core/statistics.js";
import type { Configuration } from "../core/values.js";
import { withSettlingInCall } from "../measurement/segment/settling-energy.js";
import type { Alignment, Segment } from "../measurement/segment/types.js";
import { segmentConfigurations } from "../model/dataset/segments.js";
import { ENERGY, POWER, TIMEOUT } from "../model/dataset/types.js";
import { leafVariance } from "../model/leaf-variance.js";
import { findAttribute, predictAttribute } from "../model/predict.js";
import { parametersIn } from "../model/tree.js";
import type { Model } from "../model/types.js";
import { DEVIATIONS_IN_HALF_WIDTH } from "../prediction/predict/device/scatter.js";

/** Predicted against measured energy. */
export interface Agreement {
  predicted_J: number;
  measured_J: number;
  /** The prediction's error as a share of the measurement: 0.01 is 1 % too high. */
  error: number;
  /** False if the error is beyond the tolerance. */
  agrees: boolean;
}

export interface Verification extends Agreement {
  tolerance: number;
  simulated: boolean;
  /** A part agrees also where noise can explain its error. The whole agrees only if each part does. */
  breakdown: Array<Agreement & Pick<Segment, "kind" | "name"> & { count: number }>;
}

interface PricedSegment {
  segment: Segment;
  predicted_J: number;
  /** The standard error that the model's coefficients give the prediction. */
  standardError_J: number;
  /** The residual standard deviation of the fit. Infinite for a data sheet's price. */
  scatter_J: number;
  /** For a call, how much the states on its two sides differ. */
  step_W: number;
}

interface Estimate {
  value: number;
  standardError: number;
  scatter: number;
}

/** Dozens of parts are tested at once, so each needs this many standard errors to count as changed. */
const MIN_Z_SCORE = 4;
/** With fewer observations their scatter is not known, and a part is judged within the whole alone. */
const MIN_COUNT = 3;
/** The meter's lag is known to this share. A misplaced edge moves energy between a call and the state beside it. */
const LAG_UNCERTAINTY = 0.1;

function estimate(model: Model, segment: Segment, name: string, configuration: Configuration): Estimate | undefined {
  const attribute = findAttribute(model, segment.name, name, segment.kind);
  if (!attribute) return undefined;
  const { value, high = Number.POSITIVE_INFINITY } = predictAttribute(attribute, configuration);
  if (!Number.isFinite(value)) return undefined;
  return {
    value,
    standardError: Math.sqrt(leafVariance(attribute.node, configuration)),
    scatter: (high - value) / DEVIATIONS_IN_HALF_WIDTH,
  };
}

/** Whether the price depends on a return value that the run never read, so that the model can only guess. */
function lacksReturnValue(model: Model, segment: Segment, configuration: Configuration): boolean {
  const unread = [...(model.automaton?.transitions.values() ?? [])]
    .flatMap(({ returnValues }) => returnValues)
    .filter(({ parameter, applyFrom }) => applyFrom !== undefined && !configuration.has(parameter));
  return unread.some(({ parameter }) =>
    [POWER, ENERGY, TIMEOUT].some((name) => {
      const attribute = findAttribute(model, segment.name, name, segment.kind);
      return attribute && parametersIn(attribute.node).includes(parameter);
    }),
  );
}

function priceSegments(model: Model, segments: readonly Segment[], observer: Observer): PricedSegment[] {
  const configurations = segmentConfigurations(segments, model.automaton);
  const unpriced: string[] = [];
  const priced = segments.flatMap((segment, index): PricedSegment[] => {
    if (segment.energy_J === undefined) return [];
    const isState = segment.kind === "state";
    const next = segments[index + 1];
    // The workload says how long a state lasts, unless an interrupt ends it: then the model must.
    const endsByItself = isState && next?.timeout_s !== undefined && next.event === segment.event + 1;
    const isGuess = (part: number): boolean => lacksReturnValue(model, at(segments, part), at(configurations, part));
    if (isGuess(index) || (endsByItself && isGuess(index + 1))) return [];
    const cost = estimate(model, segment, isState ? POWER : ENERGY, at(configurations, index));
    if (!cost) {
      unpriced.push(segment.name);
      return [];
    }
    const timeout = endsByItself ? estimate(model, next, TIMEOUT, at(configurations, index + 1)) : undefined;
    const factor = isState ? (timeout?.value ?? segment.duration_s) : 1;
    // Zero times an unknown scatter is none.
    const error_J = (kind: "standardError" | "scatter"): number =>
      Math.hypot(cost[kind] * factor || 0, cost.value * (timeout?.[kind] ?? 0) || 0);
    const step_W = isState ? 0 : Math.abs((segments[index - 1]?.power_W ?? 0) - (next?.power_W ?? 0));
    return [
      {
        segment,
        predicted_J: cost.value * factor,
        standardError_J: error_J("standardError"),
        scatter_J: error_J("scatter"),
        step_W,
      },
    ];
  });
  if (unpriced.length > 0) {
    observer.warn({
      code: "not-verified",
      message: `the model has no price for ${unique(unpriced).join(", ")}, which the comparison leaves out`,
      nextStep: "Measure the device with a plan that covers it.",
    } satisfies KnownWarning<"not-verified">);
  }
  return priced;
}

function totalOf(priced: readonly PricedSegment[], tolerance: number): Agreement {
  const predicted_J = sum(priced.map((part) => part.predicted_J));
  const measured_J = sum(priced.map(({ segment }) => segment.energy_J ?? 0));
  const error = predicted_J === measured_J ? 0 : (predicted_J - measured_J) / Math.abs(measured_J);
  return { predicted_J, measured_J, error, agrees: priced.length > 0 && Math.abs(error) <= tolerance };
}

function isWithinNoise(priced: readonly PricedSegment[], timingError_s: number): boolean {
  const residuals = priced.map(({ segment, predicted_J }) => predicted_J - (segment.energy_J ?? 0));
  // A change in a few configurations widens the residuals' own scatter, and would then pass for noise.
  const expected_J = Math.max(
    robustDeviation(residuals),
    Math.sqrt(mean(priced.map(({ scatter_J }) => scatter_J ** 2))),
  );
  const scatter_J = Math.min(expected_J, standardDeviation(residuals));
  const noise_J = Math.hypot(
    scatter_J * Math.sqrt(priced.length),
    sum(priced.map(({ standardError_J }) => standardError_J)),
  );
  const unresolved_J = timingError_s * sum(priced.map(({ step_W }) => step_W));
  return priced.length < MIN_COUNT || Math.abs(sum(residuals)) <= MIN_Z_SCORE * noise_J + unresolved_J;
}

/** Compares a model with segments that it was not fitted to, as a whole and for each state and call. */
export function agreementOf(
  model: Model,
  { segments, alignments }: { segments: readonly Segment[]; alignments: readonly Alignment[] },
  tolerance: number,
  observer: Observer,
): Omit<Verification, "simulated"> {
  const priced = priceSegments(model, segments.map(withSettlingInCall), observer);
  const timingError_s = Math.max(
    0,
    ...alignments.map(({ residual_s, lag_s }) => residual_s + LAG_UNCERTAINTY * Math.abs(lag_s)),
  );
  const breakdown = [...groupBy(priced, ({ segment }) => `${segment.kind} ${segment.name}`).values()]
    .map((own) => {
      const { kind, name } = at(own, 0).segment;
      const total = totalOf(own, tolerance);
      return { kind, name, count: own.length, ...total, agrees: total.agrees || isWithinNoise(own, timingError_s) };
    })
    .sort((a, b) => b.measured_J - a.measured_J);
  const whole = totalOf(priced, tolerance);
  return { ...whole, agrees: whole.agrees && breakdown.every(({ agrees }) => agrees), tolerance, breakdown };
}
