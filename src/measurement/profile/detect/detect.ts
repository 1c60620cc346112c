// Finds a recording's states and events: levels first, then the pulses above each, then which pulses belong together.
import { at, firstWhere } from "../../../core/arrays.js";
import { extent, sum } from "../../../core/statistics.js";
import type { Trace } from "../../trace/types.js";
import { byStart, type Placed, type PlacedEvent } from "../placed.js";
import type { Annotations, ProfileOptions } from "../types.js";
import { type CurrentBins, lengthOf, sumOver } from "./bins.js";
import { refineEdges, timesAbove } from "./edges.js";
import { type Interval, joinPulses } from "./join.js";
import { type EventFeatures, kindsOf } from "./kinds.js";
import { coveringSpans, type FoundState, findStates, namedStates } from "./states.js";
import { BOOT, nameStates, spansOf, withBoot, withoutBreaks } from "./timeline.js";
import { coveredBy, outside, unexplainedParts } from "./unexplained.js";

/** A pulse may stick out of a region by this many bins, or by this share of its charge. */
const MARGIN = { bins: 4, share: 0.02 };
/** An activity is left to the states if it adds less than these shares of their charge and of the largest activity's. */
const NEGLIGIBLE = { ofStates: 0.01, ofLargest: 0.02 };
/** A gap of this share of an event's duration cuts it. */
const MAX_MISSING_SHARE = 0.02;
/** Durations of a few samples are mostly rounding. */
const WIDTH_PADDING_BINS = 2;

type Detected = Interval & EventFeatures;

/** The parts of an interval between the recording's gaps. */
function measuredParts({ parts }: CurrentBins, { start_s, end_s }: Interval): Interval[] {
  const first = firstWhere(parts.length, (index) => at(parts, index).to_s > start_s);
  const last = firstWhere(parts.length, (index) => at(parts, index).from_s >= end_s);
  return parts
    .slice(first, last)
    .map(({ from_s, to_s }) => ({ start_s: Math.max(start_s, from_s), end_s: Math.min(end_s, to_s) }));
}

async function pulsesOf(trace: Trace, bins: CurrentBins, states: readonly FoundState[]): Promise<Interval[]> {
  const pulses = states
    .flatMap(({ pulses: own, level }) =>
      own.flatMap(({ from, to }) =>
        measuredParts(bins, { start_s: bins.startOf(from), end_s: bins.endOf(to) }).map((part) => ({
          ...part,
          level_A: level,
        })),
      ),
    )
    .sort((a, b) => a.start_s - b.start_s);
  if (pulses.length > 0 && bins.samples > 1.5 * bins.values.length) await refineEdges(trace, pulses, bins.width_s);
  return pulses;
}

/** Each bin's current above its state's level. */
function excessOf({ values }: CurrentBins, states: readonly FoundState[]): Float32Array {
  const excess = new Float32Array(values.length);
  for (const { stays, level } of states) {
    for (const { from, to } of stays)
      for (let index = from; index < to; index++) excess[index] = (values[index] as number) - level;
  }
  return excess;
}

function featuresOf(bins: CurrentBins, excess: Float32Array, { start_s, end_s }: Interval): Detected {
  const range = bins.rangeOf(start_s, end_s);
  const total = sumOver(excess, range);
  let [index, flowed] = [range.from, 0];
  const positionOf = (share: number): number => {
    for (; index < range.to - 1 && flowed + (excess[index] as number) < share * total; index++)
      flowed += excess[index] as number;
    return index + Math.min(1, Math.max(0, (share * total - flowed) / (excess[index] as number) || 0));
  };
  const [onset, finish] = [positionOf(0.05), positionOf(0.95)];
  const { width_s } = bins;
  return {
    start_s,
    end_s,
    charge_C: total * width_s,
    onset_s: Math.max(start_s, bins.startOf(range.from) + (onset - range.from) * width_s),
    width_s: (finish - onset + WIDTH_PADDING_BINS) * width_s,
  };
}

/** Whether samples are missing in an event, or within `reach_s` of it, where it might have gone on. */
function isCut(bins: CurrentBins, { start_s, end_s }: Interval, reach_s: number): boolean {
  const { from_s, to_s } = bins.span;
  const around = { start_s: start_s - reach_s, end_s: end_s + reach_s };
  if (around.start_s < from_s || around.end_s > to_s) return true;
  if (bins.parts.length === 1) return false;
  const missing_s =
    around.end_s - around.start_s - sum(measuredParts(bins, around).map((part) => part.end_s - part.start_s));
  return (
    missing_s >
    Math.min(MAX_MISSING_SHARE * (end_s - start_s), reach_s > 0 ? 0.99 * reach_s : Number.POSITIVE_INFINITY) + 1e-9
  );
}

/** The user's regions within the recording. */
function namedEvents(bins: CurrentBins, { regions }: Annotations): PlacedEvent[] {
  const { from_s, to_s } = bins.span;
  const slack_s = 1e-6 * bins.width_s;
  return regions
    .filter(({ start_s, end_s }) => start_s < to_s && (end_s > from_s || start_s >= from_s))
    .map((region): PlacedEvent => {
      const isIncomplete =
        region.incomplete || isCut(bins, { start_s: region.start_s + slack_s, end_s: region.end_s - slack_s }, 0);
      return {
        activity: region.activity,
        start_s: Math.max(region.start_s, from_s),
        end_s: Math.min(region.end_s, to_s),
        arguments: region.arguments,
        incomplete: isIncomplete,
        source: "named",
      };
    })
    .sort(byStart);
}

function joinedEvents(
  bins: CurrentBins,
  pulses: readonly Interval[],
  { gap_s, minDuration_s = 0 }: ProfileOptions,
): Array<Interval & { pause_s: number }> {
  const recording = { start_s: bins.span.from_s, end_s: bins.span.to_s };
  return joinPulses(
    pulses.map(({ start_s, end_s }) => ({ start_s, end_s, pause_s: 0 })),
    recording,
    (a, b) => ({ start_s: a.start_s, end_s: b.end_s, pause_s: Math.max(a.pause_s, b.pause_s, b.start_s - a.end_s) }),
    gap_s,
  ).filter(({ start_s, end_s }) => end_s - start_s >= minDuration_s * (1 - 1e-9));
}

function notable(kinds: Detected[][], stateCharge_C: number, namedCharge_C: number): Detected[][] {
  const charges = kinds.map((kind) => sum(kind.map(({ charge_C }) => charge_C)));
  const limit = Math.min(
    NEGLIGIBLE.ofStates * stateCharge_C,
    NEGLIGIBLE.ofLargest * extent([namedCharge_C, ...charges])[1],
  );
  return kinds.filter((_, index) => at(charges, index) > Math.max(0, limit));
}

export async function detect(trace: Trace, bins: CurrentBins, options: ProfileOptions): Promise<Placed> {
  const { annotations, threshold_A } = options;
  const given = annotations?.states?.length ? coveringSpans(bins, annotations.states) : undefined;
  const found = given ? namedStates(bins, given) : findStates(bins);
  const byName = nameStates(found);
  const states: Placed["states"] = new Map(
    [...byName].map(([name, { kind, level, refresh }]) => [name, { kind, level_A: level, refresh_pulses: refresh }]),
  );
  const excess = excessOf(bins, found);
  const chargeIn = ({ start_s, end_s }: Interval): number =>
    sumOver(excess, bins.rangeOf(start_s, end_s)) * bins.width_s;
  const named = annotations ? namedEvents(bins, annotations) : [];
  const covered = coveredBy(named);
  const pulses = unexplainedParts(
    threshold_A === undefined ? await pulsesOf(trace, bins, found) : await timesAbove(trace, threshold_A),
    covered,
    (part, pulse) => part.end_s - part.start_s <= MARGIN.bins * bins.width_s || isSmallPart(part, pulse, chargeIn),
  );
  const joined = joinedEvents(bins, pulses, options);
  const spans = given ? withoutBreaks(given) : withBoot(spansOf(bins, byName), states, joined, bins.width_s);
  const boot = given ? undefined : spans.find(({ state }) => state === BOOT);
  if (boot) states.set(BOOT, { kind: "boot", level_A: 0 });
  const pause_s = joined.reduce(
    (longest, event) => Math.max(longest, Math.min(event.pause_s, event.end_s - event.start_s)),
    0,
  );
  const events = joined
    .filter(({ end_s }) => !boot || end_s > boot.end_s)
    .flatMap((event) => outside(event, covered))
    .map((event) => ({
      ...featuresOf(bins, excess, event),
      incomplete: isCut(bins, event, Math.min(pause_s, event.end_s - event.start_s) + bins.width_s / 2),
    }));
  const stateCharge_C = sum(found.map(({ stays, level }) => sum(stays.map(lengthOf)) * level || 0)) * bins.width_s;
  const isTuned = threshold_A !== undefined;
  const kinds = isTuned ? kindsOf(events) : notable(kindsOf(events), stateCharge_C, sum(covered.map(chargeIn)));
  const taken = new Set(named.map(({ activity }) => activity));
  let number = 0;
  const detected = kinds.flatMap((kind) => {
    while (taken.has(`activity${++number}`));
    const activity = `activity${number}`;
    return kind.map(
      ({ start_s, end_s, onset_s, charge_C, incomplete }): PlacedEvent => ({
        activity,
        start_s,
        end_s,
        onset_s,
        excess_C: charge_C,
        incomplete,
        source: "detected",
      }),
    );
  });
  return { events: named.concat(detected).sort(byStart), spans, states };
}

/** Its neighbourhood stands for a long pulse, which may hold a million regions. */
function isSmallPart(part: Interval, pulse: Interval, chargeIn: (interval: Interval) => number): boolean {
  const reach_s = (part.end_s - part.start_s) / MARGIN.share;
  const around = {
    start_s: Math.max(pulse.start_s, part.start_s - reach_s),
    end_s: Math.min(pulse.end_s, part.end_s + reach_s),
  };
  return chargeIn(part) <= MARGIN.share * chargeIn(around);
}
