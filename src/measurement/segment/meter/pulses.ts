import { at } from "../../../core/arrays.js";
import type { Toggle } from "./survey.js";

/** A stretch in which the marker is active. */
export interface Pulse {
  on: Toggle;
  off: Toggle;
}

/** The whole pulses of a channel. An inverted marker is active while it is low. */
export function pulsesOf(toggles: readonly Toggle[], inverted: boolean): Pulse[] {
  const pulses: Pulse[] = [];
  for (let index = 0; index + 1 < toggles.length; index++) {
    if (at(toggles, index).high !== inverted) pulses.push({ on: at(toggles, index), off: at(toggles, index + 1) });
  }
  return pulses;
}

export function widthOf({ on, off }: Pulse): number {
  return off.time_s - on.time_s;
}

/** The middle of the time in which the change can have happened. */
export function likelyTime({ time_s, slack_s }: Toggle): number {
  return time_s - slack_s / 2;
}

/** Beyond its call, a pulse may last as long as slow firmware takes to set the pin and to clear it. */
const PIN_OVERHEAD_S = 30e-6;

/** Where a pulse puts the start of a call. One is filled again and again, since millions of pairs are tried. */
export interface StartEstimate {
  time_s: number;
  variance: number;
  /** Whether the pulse is as wide as the call. */
  fits: boolean;
}

/**
 * Both edges bound the start of a call of known length. For a call much shorter than a sample, that is far closer than
 * a sample: the one instant at which the pin was read must lie inside it.
 */
export function estimateStart({ on, off }: Pulse, length_s: number, uncertainty_s: number, into: StartEstimate): void {
  const earliest = Math.max(on.time_s - on.slack_s, off.time_s - off.slack_s - length_s - uncertainty_s);
  const latest = Math.min(on.time_s, off.time_s - length_s + uncertainty_s);
  into.fits = earliest - latest <= PIN_OVERHEAD_S;
  into.time_s = into.fits ? (earliest + latest) / 2 : likelyTime(on);
  into.variance = (into.fits ? latest - earliest : on.slack_s) ** 2 / 12;
}
