import type { Observer } from "../core/observer.js";

export type ExportWarningCode = "tree-too-large" | "left-out" | "unmodelled" | "rounding" | "no-value";

export function warn(observer: Observer, code: ExportWarningCode, message: string, nextStep: string): void {
  observer.warn({ code, message, nextStep });
}
