import { WattomataError } from "../../core/errors.js";
import { didYouMean } from "../../core/suggest.js";

/** Why a meter with these digital inputs cannot carry the marker, if it cannot. */
export function markerFault(marker: string | undefined, channels: readonly string[]): WattomataError | undefined {
  if (marker === undefined || channels.includes(marker)) return undefined;
  return new WattomataError(`the meter has no digital input "${marker}" for the marker`, {
    nextStep: channels.length > 0 ? didYouMean(marker, channels) : 'Remove "marker:"; load pulses do its work.',
  });
}
