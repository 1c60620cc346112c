// A profile's own workload, as `predict` and `optimize` take it.
import { hasCode, type Observer, repeatWarning, type Warning } from "../core/observer.js";
import { variableName } from "../core/workload-text.js";
import { isWorkloadEdited } from "./folder-of-profile.js";

/** Whether a profile's warning doubts a rate or a time that its workload states as exact, and that `changed` leaves so. */
function doubtsWorkload(warning: Warning, changed: readonly string[]): boolean {
  const isKept = (activity: string): boolean =>
    !changed.some((name) => name.startsWith(variableName(`${activity}_period`)));
  if (hasCode(warning, "too-few-events")) return warning.activities.some(isKept);
  if (hasCode(warning, "activity-stops")) return isKept(warning.activity);
  return ["several-modes", "boot-assumed", "long-cut-event", "workload-differs"].includes(warning.code);
}

/** Says again what the recording left open, unless the user has edited the workload. `changed` start with variables that flags set. */
export function warnOfReplay(
  folder: string,
  stored: readonly Warning[],
  changed: readonly string[],
  observer: Observer,
): void {
  if (isWorkloadEdited(folder)) return;
  for (const warning of stored.filter((one) => doubtsWorkload(one, changed)))
    repeatWarning(observer, { ...warning, place: { file: folder } });
}

/** Recorded activities overlap. That one delays another in the workload changes no total, and is no news. */
export function withoutDelayWarnings(observer: Observer): Observer {
  return {
    ...observer,
    warn: (warning) => (warning.code === "overrun" && warning.catches_up ? undefined : observer.warn(warning)),
  };
}
