import { groupBy } from "../arrays.js";
import type { KnownWarning, Warning } from "../observer.js";
import type { WarningCode } from "./catalogue.js";

/** These say that stored figures may be far off, by more than their error bars show. */
const LASTING: readonly WarningCode[] = [
  "activities-never-apart",
  "baseline-unresolved",
  "below-resolution",
  "clipped",
  "derived-parameter",
  "different-supplies",
  "flat-top",
  "implausible-trace",
  "match-uncertain",
  "negative-result",
  "negative-total",
  "several-levels",
  "state-unsettled",
  "wrapped-readings",
];

/**
 * Of the warnings stored with a measurement, a profile or a model, those that whoever uses its figures must hear again:
 * the first of each code for each call or state. An earlier release may have stored them without their fields.
 */
export function lastingWarnings(stored: readonly Warning[], file: string): KnownWarning[] {
  const lasting = stored.filter(({ code }) => LASTING.some((known) => known === code)) as KnownWarning[];
  const keyOf = (warning: KnownWarning): string =>
    `${warning.code} ${"call" in warning ? warning.call : "state" in warning ? warning.state : ""}`;
  return [...groupBy(lasting, keyOf).values()].flatMap(([first]) => (first ? { ...first, place: { file } } : []));
}
