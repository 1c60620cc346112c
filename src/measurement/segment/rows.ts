import type { Configuration } from "../../core/values.js";
import { type DropCause, reasonFor } from "./dropped.js";
import { timeBetween } from "./epochs.js";
import type { ReplayedEvent } from "./replay.js";
import type { DroppedSegment, Segment } from "./types.js";

const NO_ARGUMENTS: Configuration = new Map();

type Extent = Pick<Segment, "start_s" | "duration_s">;

export function callRow(step: ReplayedEvent, { start_s, duration_s }: Extent): Segment {
  const { name, event, sourceState, parameters } = step;
  return { kind: "transition", name, event, start_s, duration_s, sourceState, parameters, arguments: step.arguments };
}

/** The row of the state that `step` entered. */
export function stateRow({ state, event, parameters }: ReplayedEvent, { start_s, duration_s }: Extent): Segment {
  return { kind: "state", name: state, event, start_s, duration_s, parameters, arguments: NO_ARGUMENTS };
}

export function droppedRow(
  kind: Segment["kind"],
  step: ReplayedEvent,
  cause: DropCause,
  extent?: Extent,
): DroppedSegment {
  const name = kind === "state" ? step.state : step.name;
  const place = extent && { start_s: extent.start_s, duration_s: extent.duration_s };
  return { kind, name, event: step.event, reason: reasonFor(cause), ...place };
}

/** How long the peripheral had been in the source state when the interrupt at `index` fired, on the board's clock. */
export function timeoutOf(steps: readonly ReplayedEvent[], index: number): number | undefined {
  if (!steps[index]?.interrupt) return undefined;
  let entry = index - 1;
  while (steps[entry]?.kind === "busy" || steps[entry]?.kind === "pulse") entry--;
  const whole = steps.slice(entry + 1, index + 1).every((step) => !step.afterMissingRows);
  return whole ? timeBetween(steps[entry]?.time, steps[index]?.time) : undefined;
}
