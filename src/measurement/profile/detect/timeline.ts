// From the found states to named spans of time, with the boot after a power-on.
import { at } from "../../../core/arrays.js";
import { sum } from "../../../core/statistics.js";
import type { Placed } from "../placed.js";
import type { StateSpan } from "../types.js";
import { type CurrentBins, lengthOf } from "./bins.js";
import type { Interval } from "./join.js";
import type { FoundState } from "./states.js";

export const BOOT = "boot";
/** An event that starts within this many bins of the power-on is the boot. */
const BOOT_SLACK_BINS = 2;
/** Or at the recording's start, within this share of its duration, if this many events of another kind follow. */
const BOOT_START_SHARE = 0.05;
const MIN_LATER_EVENTS = 3;

/** The baseline and the time without power are called so. Other levels are numbered from 2, the longest first. */
export function nameStates(states: readonly FoundState[]): Map<string, FoundState> {
  const timeOf = ({ stays }: FoundState): number => sum(stays.map(lengthOf));
  const levels = states.filter(({ kind }) => kind === "level").sort((a, b) => timeOf(b) - timeOf(a));
  const nameOf = (state: FoundState): string =>
    state.kind === "level" ? `state${levels.indexOf(state) + 2}` : state.kind;
  return new Map(states.map((state) => [state.name ?? nameOf(state), state]));
}

export function spansOf(bins: CurrentBins, states: ReadonlyMap<string, FoundState>): StateSpan[] {
  const spans = [...states]
    .flatMap(([state, { stays }]) =>
      stays.map(({ from, to }) => ({ state, start_s: bins.startOf(from), end_s: bins.endOf(to) })),
    )
    .sort((a, b) => a.start_s - b.start_s);
  return withoutBreaks(spans);
}

/** Each span lasts until the next one, also across a gap, and neighbours of one state are one. */
export function withoutBreaks(spans: readonly StateSpan[]): StateSpan[] {
  const joined: StateSpan[] = [];
  for (const span of spans) {
    const last = joined.at(-1);
    if (last) last.end_s = last.state === span.state ? span.end_s : span.start_s;
    if (last?.state !== span.state) joined.push({ ...span });
  }
  return joined;
}

/**
 * After a power-on, the boot is the levels that never come back, and the event that ends them. It returns the spans
 * with the boot among them.
 */
export function withBoot(
  spans: readonly StateSpan[],
  states: Placed["states"],
  events: readonly Interval[],
  width_s: number,
  isBelowLevel: (pause: Interval) => boolean,
): { spans: StateSpan[]; bootEnd_s: number } {
  const noBoot = { spans: [...spans], bootEnd_s: Number.NEGATIVE_INFINITY };
  const [off, ...powered] = spans;
  if (!off || states.get(off.state)?.kind !== "unpowered") return noBoot;
  const regular = powered.findIndex(({ state }) => states.get(state)?.kind === "baseline");
  const later = new Set(powered.slice(regular).map(({ state }) => state));
  const settled_s = at(
    powered,
    powered.findIndex(({ state }) => later.has(state)),
  ).start_s;
  const next = events.find(({ start_s }) => start_s > settled_s + BOOT_SLACK_BINS * width_s);
  const isSlowStart = next && isBelowLevel({ start_s: settled_s, end_s: next.start_s });
  const last =
    events.findLast(({ start_s, end_s }) => start_s <= settled_s + BOOT_SLACK_BINS * width_s && end_s >= settled_s) ??
    (isSlowStart ? next : undefined);
  const end_s = Math.max(settled_s, last?.end_s ?? settled_s);
  const after = powered
    .filter((span) => span.end_s > end_s)
    .map((span) => ({ ...span, start_s: Math.max(span.start_s, end_s) }));
  if (end_s <= off.end_s || !after.some(({ state }) => states.get(state)?.kind === "baseline")) return noBoot;
  return { spans: [off, { state: BOOT, start_s: off.end_s, end_s }, ...after], bootEnd_s: end_s };
}

/**
 * A meter that powers the board starts recording within its boot. So an event that the start cuts, and that is unlike
 * all later ones, is taken for that. It is removed from `kinds`.
 */
export function takeBootAtStart<T extends Interval & { incomplete?: boolean }>(
  kinds: T[][],
  spans: readonly StateSpan[],
): StateSpan[] | undefined {
  const [first, ...later] = spans as [StateSpan, ...StateSpan[]];
  const cut = kinds.find((kind) => kind.every(({ incomplete }) => incomplete));
  const event = cut?.[0];
  const isAtStart = event && event.start_s - first.start_s < BOOT_START_SHARE * (event.end_s - event.start_s);
  if (!cut || !isAtStart || event.end_s >= first.end_s || !kinds.some((kind) => kind.length >= MIN_LATER_EVENTS))
    return undefined;
  cut.shift();
  return [{ state: BOOT, start_s: first.start_s, end_s: event.end_s }, { ...first, start_s: event.end_s }, ...later];
}
