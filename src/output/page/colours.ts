import { numbering } from "../../core/arrays.js";
import type { Label } from "../timeline/timeline.js";

const STATE_COLOURS = 6;
const ACTIVITY_COLOURS = 8;
const FIXED_COLOURS: Partial<Record<Label["kind"], string>> = {
  transition: "call",
  harness: "inset",
  dropped: "dropped",
};

/** The name of each label's colour. Names take their colours in the order in which they first come. */
export function labelColours(labels: readonly Label[]): string[] {
  const [stateNumber, activityNumber] = [numbering(), numbering()];
  return labels.map(({ kind, name }) => {
    if (kind === "activity") return `activity-${activityNumber(name) % ACTIVITY_COLOURS}`;
    return FIXED_COLOURS[kind] ?? `state-${stateNumber(name) % STATE_COLOURS}`;
  });
}

/** The colour of a profile's activity or state. The only state has the curve's. */
export function colourOfName(labels: readonly Label[]): (kind: Label["kind"], name: string) => string {
  const colours = labelColours(labels);
  return (kind, name) => colours[labels.findIndex((label) => label.kind === kind && label.name === name)] ?? "measured";
}
