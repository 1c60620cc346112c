import type { Observer } from "../core/observer.js";

export type SyncWarningCode =
  "segments-dropped" | "rows-missing" | "clock-restarted" | "marker-unusable" | "state-unsettled" | "call-unresolved";

export function warn(observer: Observer, code: SyncWarningCode, message: string, nextStep: string): void {
  observer.warn({ code, message, nextStep });
}
