import { groupBy } from "../../../core/arrays.js";
import { hasCode, type KnownWarning, type Warning } from "../../../core/observer.js";

/**
 * Of the warnings stored with a measurement or a model, one for each call that may have failed. A failing call is cheap,
 * so whoever uses its figures later must hear of it again.
 */
export function failingCallWarnings(stored: readonly Warning[], file: string): Array<KnownWarning<"negative-result">> {
  const negative = stored.filter((warning) => hasCode(warning, "negative-result"));
  return [...groupBy(negative, ({ call }) => call).values()].flatMap(([first]) =>
    first ? { ...first, place: { file } } : [],
  );
}
