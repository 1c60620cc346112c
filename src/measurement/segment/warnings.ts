import type { Observer } from "../../core/observer.js";

export const SYNC_WARNING_CODES = [
  "segments-dropped",
  "rows-missing",
  "clock-restarted",
  "marker-unusable",
  "match-uncertain",
  "state-unsettled",
  "call-unresolved",
  "below-resolution",
  "flat-top",
  "offset-differs",
  "range-switches",
  "negative-total",
] as const;

type WithFields = "call-unresolved" | "below-resolution" | "flat-top" | "range-switches";

export function warn(
  observer: Observer,
  code: Exclude<(typeof SYNC_WARNING_CODES)[number], WithFields>,
  message: string,
  nextStep: string,
): void {
  observer.warn({ code, message, nextStep });
}
