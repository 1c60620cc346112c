import { groupBy, thinned } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { mean } from "../../core/statistics.js";
import { didYouMean } from "../../core/suggest.js";
import { wholeEvents } from "./activities.js";
import { withoutBreaks } from "./detect/timeline.js";
import type { Placed } from "./placed.js";
import type { KnownActivity, ProfileSettings } from "./types.js";

/** A known activity is recognised if its charge and duration are within this ratio. */
const MAX_RATIO = 2;

/**
 * Numbers change with the order of the shares, so a name that is kept for the next run goes by charge and duration.
 * The nearest pairs are matched first, and a known activity names only one.
 */
function recognised({ events }: Placed, known: readonly KnownActivity[]): Map<string, string> {
  const names = new Map<string, string>();
  if (known.length === 0) return names;
  const detected = groupBy(
    events.filter(({ source }) => source === "detected"),
    ({ activity }) => activity,
  );
  const pairs = [...detected].flatMap(([found, own]) => {
    const whole = thinned(wholeEvents(own), 10_000);
    const charge_C = mean(whole.map(({ excess_C = 0 }) => excess_C));
    const duration_s = mean(whole.map(({ start_s, end_s }) => end_s - start_s));
    return known
      .map((other) => {
        const distance = Math.hypot(Math.log(charge_C / other.charge_C), Math.log(duration_s / other.duration_s) / 2);
        return { found, other, distance };
      })
      .filter(({ distance }) => distance < Math.log(MAX_RATIO));
  });
  const used = new Set<KnownActivity>();
  for (const { found, other } of pairs.sort((a, b) => a.distance - b.distance)) {
    if (names.has(found) || used.has(other)) continue;
    names.set(found, other.name);
    used.add(other);
  }
  return names;
}

export function applyNames(
  placed: Placed,
  { names = new Map(), known = [] }: ProfileSettings,
  observer: Observer,
): Placed {
  if (names.size === 0 && known.length === 0) return placed;
  const alike = recognised(placed, known);
  const nameOf = (found: string): string => {
    const name = alike.get(found) ?? found;
    return names.get(found) ?? names.get(name) ?? name;
  };
  const present = new Set([
    ...placed.events.map(({ activity }) => activity),
    ...placed.spans.map(({ state }) => state),
    ...alike.values(),
  ]);
  for (const name of new Set([...names.keys(), ...known.map((activity) => activity.name)])) {
    if (present.has(name)) continue;
    observer.warn({
      code: "name-unused",
      name,
      message: `the recording has no activity or state ${names.has(name) ? "called" : "like"} ${name}`,
      nextStep: names.has(name)
        ? didYouMean(name, [...present])
        : "It did not happen, or its charge changed by over a factor of two.",
    });
  }
  // Where states are merged, the baseline's entry comes last and stays.
  const states = [...placed.states].sort(
    ([, a], [, b]) => Number(a.kind === "baseline") - Number(b.kind === "baseline"),
  );
  return {
    ...placed,
    events: placed.events.map((event) => ({ ...event, activity: nameOf(event.activity) })),
    spans: withoutBreaks(placed.spans.map((span) => ({ ...span, state: nameOf(span.state) }))),
    states: new Map(states.map(([name, state]) => [nameOf(name), state])),
  };
}
