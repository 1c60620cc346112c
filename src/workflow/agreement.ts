import { groupBy, unique } from "../core/arrays.js";
import type { Observer, Warning } from "../core/observer.js";
import { standardDeviation, sum } from "../core/statistics.js";
import { segmentConfigurations } from "../dataset/segments.js";
import { ENERGY, POWER, TIMEOUT } from "../dataset/types.js";
import { leafVariance } from "../model/learn/leaf-variance.js";
import { findAttribute, predictAttribute } from "../model/predict.js";
import type { Model } from "../model/types.js";
import type { Segment } from "../sync/types.js";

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

interface Priced {
  segment: Segment;
  predicted_J: number;
  /** The standard error that the model's coefficients give the prediction. */
  doubt_J: number;
}

/** Dozens of parts are tested at once, so each needs this many standard errors to count as changed. */
const SIGNIFICANT = 4;
/** With fewer observations their scatter is not known, and a part is judged within the whole alone. */
const LEAST_COUNT = 3;

function priceSegments(model: Model, segments: readonly Segment[], observer: Observer): Priced[] {
  const configurations = segmentConfigurations(segments, model.automaton);
  const predict = (index: number, name: string): [value: number, deviation: number] | undefined => {
    const [segment, configuration] = [segments[index], configurations[index]];
    const attribute = segment && findAttribute(model, segment.name, name, segment.kind);
    if (!attribute || !configuration) return undefined;
    return [predictAttribute(attribute, configuration).value, Math.sqrt(leafVariance(attribute.node, configuration))];
  };
  const unpriced: string[] = [];
  const priced = segments.flatMap((segment, index): Priced[] => {
    if (segment.energy_J === undefined) return [];
    const [value, deviation = 0] = predict(index, segment.kind === "state" ? POWER : ENERGY) ?? [];
    if (value === undefined || !Number.isFinite(value)) {
      unpriced.push(segment.name);
      return [];
    }
    // The workload says how long a state lasts, unless an interrupt ends it: then the model must.
    const next = segments[index + 1];
    const timeout =
      next?.timeout_s !== undefined && next.event === segment.event + 1 ? predict(index + 1, TIMEOUT) : undefined;
    const factor = segment.kind === "state" ? (timeout?.[0] ?? segment.duration_s) : 1;
    return [{ segment, predicted_J: value * factor, doubt_J: deviation * factor }];
  });
  if (unpriced.length > 0) {
    observer.warn({
      code: "not-verified",
      message: `the model has no price for ${unique(unpriced).join(", ")}, which the comparison leaves out`,
      nextStep: "Measure the device with a plan that covers it.",
    } satisfies Warning<"not-verified">);
  }
  return priced;
}

function totalOf(priced: readonly Priced[], tolerance: number): Agreement {
  const predicted_J = sum(priced.map((part) => part.predicted_J));
  const measured_J = sum(priced.map(({ segment }) => segment.energy_J ?? 0));
  const error = predicted_J === measured_J ? 0 : (predicted_J - measured_J) / Math.abs(measured_J);
  return { predicted_J, measured_J, error, agrees: priced.length > 0 && Math.abs(error) <= tolerance };
}

function isWithinNoise(priced: readonly Priced[]): boolean {
  const residuals = priced.map(({ segment, predicted_J }) => predicted_J - (segment.energy_J ?? 0));
  const noise_J = Math.hypot(
    standardDeviation(residuals) * Math.sqrt(priced.length),
    sum(priced.map(({ doubt_J }) => doubt_J)),
  );
  return priced.length < LEAST_COUNT || Math.abs(sum(residuals)) <= SIGNIFICANT * noise_J;
}

/** Holds a model against segments that it was not fitted to, as a whole and for each state and call. */
export function agreementOf(
  model: Model,
  segments: readonly Segment[],
  tolerance: number,
  observer: Observer,
): Omit<Verification, "simulated"> {
  const priced = priceSegments(model, segments, observer);
  const breakdown = [...groupBy(priced, ({ segment }) => `${segment.kind} ${segment.name}`).values()]
    .map((own) => {
      const { kind, name } = (own[0] as Priced).segment;
      const total = totalOf(own, tolerance);
      return { kind, name, count: own.length, ...total, agrees: total.agrees || isWithinNoise(own) };
    })
    .sort((a, b) => b.measured_J - a.measured_J);
  const whole = totalOf(priced, tolerance);
  return { ...whole, agrees: whole.agrees && breakdown.every(({ agrees }) => agrees), tolerance, breakdown };
}
