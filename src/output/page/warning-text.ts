import { formatPlace } from "../../core/errors.js";
import type { Warning } from "../../core/observer.js";

export function sentence(text: string): string {
  return /[.!?]$/.test(text) ? text : `${text}.`;
}

export function warningText({ place, message }: Warning): string {
  // A message may start with a name, whose letter case must stay.
  const capitalised = message.replace(
    /^(?:an?|in|no|only|over|the|there|this) /,
    (word) => word.charAt(0).toUpperCase() + word.slice(1),
  );
  return sentence(place ? `${formatPlace(place)}: ${message}` : capitalised);
}
