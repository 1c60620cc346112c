// The two steps of the detector that need single samples.
import { at } from "../../../core/arrays.js";
import { chunkEnd, hasGapBetween, sampleStart } from "../../trace/chunk.js";
import { withinSpan } from "../../trace/slice.js";
import type { Trace, TraceChunk } from "../../trace/types.js";
import { amperesOf } from "../currents.js";
import type { Interval } from "./join.js";

/** The times in which the current exceeds the user's threshold. */
export async function timesAbove(trace: Trace, threshold_A: number): Promise<Interval[]> {
  const times: Interval[] = [];
  let open: Interval | undefined;
  let previous: TraceChunk | undefined;
  for await (const chunk of trace.chunks()) {
    if (previous && hasGapBetween(previous, chunk)) open = undefined;
    const amperes = amperesOf(trace, chunk);
    for (let index = 0; index < amperes.length; index++) {
      if (!((amperes[index] as number) > threshold_A)) open = undefined;
      else if (open) open.end_s = sampleStart(chunk, index + 1);
      else {
        open = { start_s: sampleStart(chunk, index), end_s: sampleStart(chunk, index + 1) };
        times.push(open);
      }
    }
    previous = chunk;
  }
  return times;
}

/** A sample belongs to the pulse if its excess is this share of its bin's mean excess. */
const EDGE_SHARE = 0.1;

/** The part of a bin that a pulse fills: from the first to the last sample that holds a share of its excess. */
function filledPart(samples: ReadonlyArray<Interval & { excess: number }>, bin: Interval): Interval {
  const limit = (EDGE_SHARE * samples.reduce((total, { excess }) => total + excess, 0)) / samples.length;
  const above = limit > 0 ? samples.filter(({ excess }) => excess > limit) : [];
  return {
    start_s: Math.max(bin.start_s, above[0]?.start_s ?? bin.start_s),
    end_s: Math.min(bin.end_s, above.at(-1)?.end_s ?? bin.end_s),
  };
}

/** Moves the edges of ascending pulses from the bounds of bins, which are `width_s` wide, to those of samples. */
export async function refineEdges(
  trace: Trace,
  pulses: ReadonlyArray<Interval & { level_A: number }>,
  width_s: number,
): Promise<void> {
  let next = 0;
  let samples: Array<Interval & { excess: number }> = [];
  for await (const chunk of trace.chunks()) {
    for (; next < 2 * pulses.length; next++) {
      const pulse = at(pulses, next >> 1);
      const isStart = next % 2 === 0;
      const from_s = isStart ? pulse.start_s : Math.max(pulse.start_s, pulse.end_s - width_s);
      const to_s = Math.min(pulse.end_s, from_s + width_s);
      const part = withinSpan(chunk, { from_s, to_s });
      if (part) {
        amperesOf(trace, part).forEach((current, index) => {
          samples.push({
            start_s: sampleStart(part, index),
            end_s: sampleStart(part, index + 1),
            excess: current - pulse.level_A,
          });
        });
      }
      if (chunkEnd(chunk) < to_s - 1e-6 * width_s) break;
      const filled = filledPart(samples, { start_s: from_s, end_s: to_s });
      if (isStart) pulse.start_s = filled.start_s;
      else pulse.end_s = filled.end_s;
      samples = [];
    }
  }
}
