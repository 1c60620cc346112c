// From the pulses that no region explains to events, by kind.
import { at } from "../../../core/arrays.js";
import { extent, sum } from "../../../core/statistics.js";
import type { Placed } from "../placed.js";
import type { ProfileSettings, StateSpan } from "../types.js";
import type { CurrentBins } from "./bins.js";
import { isCut } from "./cut-off.js";
import type { Excess } from "./excess.js";
import { type Interval, type JoinedPulses, joinPulses, joinWithin, pulsesIn } from "./join.js";
import { type EventFeatures, kindsOf } from "./kinds.js";
import { withBoot } from "./timeline.js";
import { type Covered, outside } from "./unexplained.js";

export type Detected = Interval & EventFeatures;

/** What is known before the events are. */
interface Surroundings extends Pick<Placed, "states" | "spans"> {
  bins: CurrentBins;
  excess: Excess;
  covered: readonly Covered[];
}

/**
 * An activity is left to the states if it adds less than these shares of their charge and of the largest activity's.
 * One that was never seen whole needs only `ifCut` of the latter.
 */
const NEGLIGIBLE = { ofStates: 0.01, ofLargest: 0.02, ifCut: 0.001 };

/** The pause after a part of an event is taken to last at most this many times as long as the part. */
const MAX_PAUSE_RATIO = 20;

function joinedEvents(
  pulses: readonly Interval[],
  { bins, excess }: Surroundings,
  { gap_s, minDuration_s = 0 }: ProfileSettings,
): JoinedPulses[] {
  const recording = { start_s: bins.span.from_s, end_s: bins.span.to_s };
  const events = gap_s === undefined ? joinPulses(pulses, recording, excess) : joinWithin(pulses, gap_s * (1 - 1e-9));
  return events.filter(({ start_s, end_s }) => end_s - start_s >= minDuration_s * (1 - 1e-9));
}

function described(
  events: readonly JoinedPulses[],
  { bins, excess, covered, states, spans }: Surroundings,
): Detected[] {
  // An event may be cut within a pause.
  const pause_s = events.reduce((longest_s, event) => Math.max(longest_s, event.pause_s ?? 0), 0);
  const last = at(spans, spans.length - 1);
  const powerOff_s = states.get(last.state)?.kind === "unpowered" ? last.start_s : Number.POSITIVE_INFINITY;
  return events
    .flatMap((event) => outside(event, covered))
    .map((event): Detected => {
      const { start_s, end_s } = event;
      const isCutWithin = (reach_s: number): boolean => end_s + reach_s > powerOff_s || isCut(bins, event, reach_s);
      const incomplete = isCutWithin(Math.min(pause_s, MAX_PAUSE_RATIO * (end_s - start_s)) + bins.width_s / 2);
      const mayBeWhole = incomplete && !isCutWithin(bins.width_s / 2);
      return { start_s, end_s, ...excess.featuresOf(event), incomplete, mayBeWhole };
    });
}

function notable(kinds: Detected[][], { excess, covered }: Surroundings): Detected[][] {
  const namedCharge_C = covered.reduce((total, span) => total + excess.chargeIn(span), 0);
  const charges = kinds.map((kind) => sum(kind.map(({ charge_C }) => charge_C)));
  const [, largest] = extent([0, namedCharge_C, ...charges]);
  const limit = Math.min(NEGLIGIBLE.ofStates * Math.max(0, excess.stateCharge_C), NEGLIGIBLE.ofLargest * largest);
  const limitFor = (kind: Detected[]): number =>
    kind.every(({ incomplete }) => incomplete) ? Math.max(limit, NEGLIGIBLE.ifCut * largest) : limit;
  return kinds.filter((kind, index) => at(charges, index) > limitFor(kind));
}

/** The kinds of events, the costliest first, and the states' spans with the boot after a power-on. */
export function findEvents(
  pulses: readonly Interval[],
  surroundings: Surroundings,
  settings: ProfileSettings,
): { kinds: Detected[][]; spans: StateSpan[] } {
  const { bins, excess, states } = surroundings;
  const joined = joinedEvents(pulses, surroundings, settings);
  const { spans, bootEnd_s } = withBoot(surroundings.spans, states, joined, bins.width_s, (pause) =>
    excess.isBelowLevel(pause),
  );
  const kindsAfterBoot = (events: readonly JoinedPulses[]): Detected[][] =>
    kindsOf(
      described(
        events.filter(({ end_s }) => end_s > bootEnd_s),
        surroundings,
      ),
    );
  const all = kindsAfterBoot(joined);
  const kinds = settings.threshold_A === undefined ? notable(all, surroundings) : all;
  if (kinds.length === all.length || settings.gap_s !== undefined) return { kinds, spans };
  // Negligible pulses, such as a timer's ticks, made the times between the events look short.
  const kept = kinds
    .flat()
    .sort((a, b) => a.start_s - b.start_s)
    .flatMap((event) => pulsesIn(pulses, event));
  return { kinds: notable(kindsAfterBoot(joinedEvents(kept, surroundings, settings)), surroundings), spans };
}
