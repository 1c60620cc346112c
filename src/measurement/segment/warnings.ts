import type { Observer } from "../../core/observer.js";

export const SYNC_WARNING_CODES = [
  "segments-dropped",
  "rows-missing",
  "clock-restarted",
  "marker-unusable",
  "match-uncertain",
  "state-unsettled",
  "call-unresolved",
  "negative-total",
] as const;

export function warn(
  observer: Observer,
  code: Exclude<(typeof SYNC_WARNING_CODES)[number], "call-unresolved">,
  message: string,
  nextStep: string,
): void {
  observer.warn({ code, message, nextStep });
}
