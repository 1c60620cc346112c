// Finds a recording's states and events: levels first, then the pulses above each, then which pulses belong together.

import type { Trace } from "../../trace/types.js";
import { byStart, type Placed, type PlacedEvent } from "../placed.js";
import type { ProfileOptions } from "../types.js";
import type { CurrentBins } from "./bins.js";
import { measuredParts, namedEvents } from "./cut-off.js";
import { refineEdges, timesAbove } from "./edges.js";
import { type Detected, findEvents } from "./events.js";
import { Excess } from "./excess.js";
import type { Interval } from "./join.js";
import { flickerStep } from "./noise.js";
import { withoutSpansOnLevels } from "./raised.js";
import { coveringSpans, type FoundState, findStates, namedStates } from "./states.js";
import { BOOT, nameStates, spansOf, takeBootAtStart, withoutBreaks } from "./timeline.js";
import { coveredBy, unexplainedParts } from "./unexplained.js";

/** A pulse may stick out of a region by this many bins, or by this share of its charge. */
const MARGIN = { bins: 4, share: 0.02 };

async function pulsesOf(trace: Trace, bins: CurrentBins, states: readonly FoundState[]): Promise<Interval[]> {
  const pulses: Array<Interval & { level_A: number }> = [];
  for (const { pulses: own, level } of states) {
    for (const { from, to } of own) {
      for (const { start_s, end_s } of measuredParts(bins, { start_s: bins.startOf(from), end_s: bins.endOf(to) }))
        pulses.push({ start_s, end_s, level_A: level });
    }
  }
  pulses.sort((a, b) => a.start_s - b.start_s);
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
  const named = namedEvents(bins, annotations?.regions ?? []);
  const regions = coveredBy(named);
  const found = given ? namedStates(bins, given, step_A) : findStates(bins, step_A, regions, threshold_A);
  const byName = nameStates(found);
  const states: Placed["states"] = new Map(
    [...byName].map(([name, { kind, level, refresh }]) => [name, { kind, level_A: level, refresh_pulses: refresh }]),
  );
  const excess = new Excess(bins, found);
  const pulses = threshold_A === undefined ? await pulsesOf(trace, bins, found) : await timesAbove(trace, threshold_A);
  const covered = withoutSpansOnLevels(regions, pulses, excess, MARGIN.bins * bins.width_s);
  const unexplained = unexplainedParts(pulses, covered, (part, pulse) => isMargin(part, pulse, excess, bins.width_s));
  const surroundings = { bins, excess, covered, states, spans: given ? withoutBreaks(given) : spansOf(bins, byName) };
  const { kinds, spans } = findEvents(unexplained, surroundings, options);
  const boot = !given && spans.some(({ state }) => state === BOOT);
  const withAssumedBoot = given || boot ? undefined : takeBootAtStart(kinds, spans);
  if (boot || withAssumedBoot) states.set(BOOT, { kind: "boot", level_A: 0 });
  const detected = numbered(
    kinds.filter((kind) => kind.length > 0),
    named,
  );
  return { events: named.concat(detected).sort(byStart), spans: withAssumedBoot ?? spans, states, step_A };
}
