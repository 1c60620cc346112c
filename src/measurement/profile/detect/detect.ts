// Finds a recording's states and events: levels first, then the pulses above each, then which pulses belong together.

import { at } from "../../../core/arrays.js";
import { extent, sum } from "../../../core/statistics.js";
import type { Trace } from "../../trace/types.js";
import { byStart, type Placed, type PlacedEvent } from "../placed.js";
import type { ProfileOptions } from "../types.js";
import type { CurrentBins } from "./bins.js";
import { isCut, measuredParts, namedEvents } from "./cut-off.js";
import { refineEdges, timesAbove } from "./edges.js";
import { Excess } from "./excess.js";
import { type Interval, joinPulses } from "./join.js";
import { type EventFeatures, kindsOf } from "./kinds.js";
import { flickerStep } from "./noise.js";
import { coveringSpans, type FoundState, findStates, namedStates } from "./states.js";
import { BOOT, nameStates, spansOf, takeBootAtStart, withBoot, withoutBreaks } from "./timeline.js";
import { coveredBy, outside, unexplainedParts } from "./unexplained.js";

type Detected = Interval & EventFeatures;
/** An event, with the longest pause in it. */
type Joined = Interval & { pause_s: number };

/** A pulse may stick out of a region by this many bins, or by this share of its charge. */
const MARGIN = { bins: 4, share: 0.02 };
/**
 * An activity is left to the states if it adds less than these shares of their charge and of the largest activity's.
 * One that was never seen whole needs only `ifCut` of the latter.
 */
const NEGLIGIBLE = { ofStates: 0.01, ofLargest: 0.02, ifCut: 0.001 };

/** The pause after a part of an event is taken to last at most this many times as long as the part. */
const MAX_PAUSE_RATIO = 20;

async function pulsesOf(trace: Trace, bins: CurrentBins, states: readonly FoundState[]): Promise<Interval[]> {
  const pulses = states
    .flatMap(({ pulses: own, level }) =>
      own
        .flatMap(({ from, to }) => measuredParts(bins, { start_s: bins.startOf(from), end_s: bins.endOf(to) }))
        .map(({ start_s, end_s }) => ({ start_s, end_s, level_A: level })),
    )
    .sort((a, b) => a.start_s - b.start_s);
  if (pulses.length > 0 && bins.samples > 1.5 * bins.values.length) await refineEdges(trace, pulses, bins.width_s);
  return pulses;
}

function isMargin(part: Interval, pulse: Interval, excess: Excess, width_s: number): boolean {
  const length_s = part.end_s - part.start_s;
  if (length_s <= MARGIN.bins * width_s) return true;
  // Its neighbourhood stands for a long pulse, which may hold a million regions.
  const reach_s = length_s / MARGIN.share;
  const around = {
    start_s: Math.max(pulse.start_s, part.start_s - reach_s),
    end_s: Math.min(pulse.end_s, part.end_s + reach_s),
  };
  return excess.chargeIn(part) <= MARGIN.share * excess.chargeIn(around);
}

function joinedEvents(
  bins: CurrentBins,
  excess: Excess,
  pulses: readonly Interval[],
  options: ProfileOptions,
): Joined[] {
  const { gap_s, minDuration_s = 0 } = options;
  return joinPulses(
    pulses.map(({ start_s, end_s }): Joined => ({ start_s, end_s, pause_s: 0 })),
    { start_s: bins.span.from_s, end_s: bins.span.to_s },
    (a, b) => ({ start_s: a.start_s, end_s: b.end_s, pause_s: Math.max(a.pause_s, b.pause_s, b.start_s - a.end_s) }),
    (pause) => excess.isBelowLevel(pause),
    gap_s,
  ).filter(({ start_s, end_s }) => end_s - start_s >= minDuration_s * (1 - 1e-9));
}

function notable(kinds: Detected[][], stateCharge_C: number, namedCharge_C: number): Detected[][] {
  const charges = kinds.map((kind) => sum(kind.map(({ charge_C }) => charge_C)));
  const [, largest] = extent([0, namedCharge_C, ...charges]);
  const limit = Math.min(NEGLIGIBLE.ofStates * Math.max(0, stateCharge_C), NEGLIGIBLE.ofLargest * largest);
  const limitFor = (kind: Detected[]): number =>
    kind.every(({ incomplete }) => incomplete) ? Math.max(limit, NEGLIGIBLE.ifCut * largest) : limit;
  return kinds.filter((kind, index) => at(charges, index) > limitFor(kind));
}

/** Detected activities are numbered, the costliest first. */
function numbered(kinds: readonly Detected[][], named: readonly PlacedEvent[]): PlacedEvent[] {
  const taken = new Set(named.map(({ activity }) => activity));
  let number = 0;
  return kinds.flatMap((kind) => {
    do number++;
    while (taken.has(`activity${number}`));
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
}

export async function detect(trace: Trace, bins: CurrentBins, options: ProfileOptions): Promise<Placed> {
  const { annotations, threshold_A } = options;
  const given = annotations?.states?.length ? coveringSpans(bins, annotations.states) : undefined;
  const step_A = flickerStep(bins.values);
  const found = given ? namedStates(bins, given, step_A) : findStates(bins, step_A);
  const byName = nameStates(found);
  const states: Placed["states"] = new Map(
    [...byName].map(([name, { kind, level, refresh }]) => [name, { kind, level_A: level, refresh_pulses: refresh }]),
  );
  const excess = new Excess(bins, found);
  const named = namedEvents(bins, annotations?.regions ?? []);
  const covered = coveredBy(named);
  const pulses = threshold_A === undefined ? await pulsesOf(trace, bins, found) : await timesAbove(trace, threshold_A);
  const unexplained = unexplainedParts(pulses, covered, (part, pulse) => isMargin(part, pulse, excess, bins.width_s));
  const joined = joinedEvents(bins, excess, unexplained, options);
  const spans = given
    ? withoutBreaks(given)
    : withBoot(spansOf(bins, byName), states, joined, bins.width_s, (pause) => excess.isBelowLevel(pause));
  const boot = given ? undefined : spans.find(({ state }) => state === BOOT);
  // An event may be cut within a pause.
  const pause_s = extent([0, ...joined.map((event) => event.pause_s)])[1];
  const events = joined
    .filter(({ end_s }) => !boot || end_s > boot.end_s)
    .flatMap((event) => outside(event, covered))
    .map(({ start_s, end_s }): Detected => {
      const event = { start_s, end_s };
      const incomplete = isCut(bins, event, Math.min(pause_s, MAX_PAUSE_RATIO * (end_s - start_s)) + bins.width_s / 2);
      return {
        start_s,
        end_s,
        ...excess.featuresOf(event),
        incomplete,
        mayBeWhole: incomplete && !isCut(bins, event, bins.width_s / 2),
      };
    });
  const kinds = kindsOf(events);
  const namedCharge_C = sum(covered.map((span) => excess.chargeIn(span)));
  const kept = threshold_A === undefined ? notable(kinds, excess.stateCharge_C, namedCharge_C) : kinds;
  const withAssumedBoot = given || boot ? undefined : takeBootAtStart(kept, spans);
  if (boot || withAssumedBoot) states.set(BOOT, { kind: "boot", level_A: 0 });
  const detected = numbered(
    kept.filter((kind) => kind.length > 0),
    named,
  );
  return { events: named.concat(detected).sort(byStart), spans: withAssumedBoot ?? spans, states, step_A };
}
