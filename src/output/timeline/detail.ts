// Decides how finely each part of a trace is kept, so that a run of any length fits the page.
import { at, groupBy } from "../../core/arrays.js";
import type { TimeSpan } from "../../measurement/trace/types.js";
import type { BinResolution } from "./binner.js";
import type { Span } from "./spans.js";
import { withMargins } from "./timeline.js";

/** How many bins go to each purpose. */
export interface DetailBudget {
  /** Spread evenly over the whole run. */
  overview: number;
  /** For the calls that keep every sample. */
  samples: number;
  /** Shared by the other calls. */
  outlines: number;
}

/** A single sample costs about 2 bytes and any other bin about 6, so this stays under 6 MB. */
export const BUDGET: DetailBudget = { overview: 100_000, samples: 1_000_000, outlines: 300_000 };

/** A longer call is kept in this many bins, so that it leaves room for others. */
const MAX_BINS_OF_A_CALL = 20_000;
const MAX_BINS_OF_AN_OUTLINE = 200;

export interface CallToKeep {
  call: Span;
  name: string;
  period_s: number;
}

export interface DetailRegion extends TimeSpan {
  width_s: number;
}

/** Takes one item of each group in turn. */
function roundRobin<T>(groups: Iterable<T[]>): T[] {
  const ranked = [...groups].flatMap((group) => group.map((item, turn) => ({ item, turn })));
  return ranked.sort((a, b) => a.turn - b.turn).map(({ item }) => item);
}

/** Reorders so that any first few items are spread over the whole list. */
function lowDiscrepancyOrder<T>(items: T[]): T[] {
  const GOLDEN = (Math.sqrt(5) - 1) / 2;
  const keyed = items.map((item, index) => ({ item, key: (index * GOLDEN) % 1 }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

/** Calls take turns by name, and within a name by their settings, so that a rare one is kept before a repetition. */
function byPriority(calls: readonly CallToKeep[]): CallToKeep[] {
  const byName = [...groupBy(calls, ({ name }) => name).values()];
  return roundRobin(
    byName.map((named) => roundRobin([...groupBy(named, ({ call }) => call.label).values()].map(lowDiscrepancyOrder))),
  );
}

/** The calls that are kept in detail, and the region of each call that has one. */
export function planDetail(
  calls: readonly CallToKeep[],
  budget: DetailBudget,
): { detailed: Set<Span>; regions: Map<Span, DetailRegion> } {
  const regions = new Map<Span, DetailRegion>();
  let left = budget.samples;
  for (const { call, period_s } of byPriority(calls)) {
    const span = withMargins(call.start_s, call.duration_s, period_s);
    const length_s = span.to_s - span.from_s;
    const samples = length_s / period_s;
    // A merged bin takes the room of three samples.
    const cost = samples > MAX_BINS_OF_A_CALL ? 3 * MAX_BINS_OF_A_CALL : samples;
    if (cost > left) continue;
    left -= cost;
    regions.set(call, { ...span, width_s: samples > cost ? length_s / MAX_BINS_OF_A_CALL : period_s / 2 });
  }
  const detailed = new Set(regions.keys());
  // Each outline also cuts a bin of the overview in two.
  const bins = Math.min(MAX_BINS_OF_AN_OUTLINE, Math.floor(budget.outlines / (calls.length - detailed.size)) - 1);
  for (const { call, period_s } of bins >= 1 ? calls : []) {
    if (detailed.has(call)) continue;
    const length_s = call.duration_s + 2 * period_s;
    regions.set(call, { from_s: call.start_s, to_s: call.start_s + length_s, width_s: length_s / bins });
  }
  return { detailed, regions };
}

/**
 * The width of the overview's bins at a time in the run. A short run keeps every sample. Bins widen once a run outlasts
 * what was expected, so that their number grows only with the logarithm of its length.
 */
export function coarseWidth(time_s: number, expected_s: number, period_s: number, budget: DetailBudget): number {
  const length_s = Math.max(expected_s, time_s);
  return length_s / period_s <= budget.samples / 2 ? 0 : length_s / budget.overview;
}

/** Where regions overlap, the finest holds. `coarse` gives the width everywhere else. */
export function resolutionOf(regions: readonly DetailRegion[], coarse: (time_s: number) => number): BinResolution {
  const waiting = regions.toSorted((a, b) => a.from_s - b.from_s);
  let next = 0;
  let active: DetailRegion[] = [];
  return (start_s) => {
    while (next < waiting.length && at(waiting, next).from_s <= start_s) active.push(at(waiting, next++));
    if (active.some(({ to_s }) => to_s <= start_s)) active = active.filter(({ to_s }) => to_s > start_s);
    let end_s = Math.min(start_s + coarse(start_s), waiting[next]?.from_s ?? Number.POSITIVE_INFINITY);
    for (const { to_s, width_s } of active) end_s = Math.min(end_s, to_s, start_s + width_s);
    return end_s;
  };
}
