import { chunkEnd, hasGapBetween, sampleStart } from "./chunk.js";
import { ALL_TIME } from "./slice.js";
import { type Figures, figuresOf, joinTallies, NO_TALLY, tallyOf } from "./tally.js";
import type { TimeSpan, Trace, TraceChunk } from "./types.js";
import { chunksWithin } from "./within.js";

export interface ChannelSummary {
  rising: number;
  falling: number;
  high_s: number;
}

/** What a trace holds. */
export interface TraceSummary extends Figures {
  samples: number;
  start_s: number;
  /** From the start to the end, with the gaps. Means and totals leave the gaps out. */
  duration_s: number;
  /** Missing if the samples are uneven. */
  rate_Hz?: number;
  digital: Map<string, ChannelSummary>;
  gap_count: number;
  gap_duration_s: number;
  /** The first 1,000. */
  gaps: Array<{ start_s: number; duration_s: number }>;
  clipped_samples: number;
  simulated: boolean;
}

const MAX_GAPS_LISTED = 1000;

/** Counts the edges within a chunk, and the one at its start if the levels before it are known. */
function countEdges(channels: ChannelSummary[], chunk: TraceChunk, before: number | undefined, span: TimeSpan): void {
  const { digital } = chunk;
  if (!digital) return;
  let earlier = before ?? (digital[0] as number);
  for (let from = 0, to = 0; from < digital.length; from = to) {
    const levels = digital[from] as number;
    while (to < digital.length && digital[to] === levels) to++;
    const length_s = Math.min(span.to_s, sampleStart(chunk, to)) - Math.max(span.from_s, sampleStart(chunk, from));
    for (let bit = 0; bit < channels.length; bit++) {
      const [channel, level] = [channels[bit] as ChannelSummary, (levels >>> bit) & 1];
      if (level !== ((earlier >>> bit) & 1)) channel[level ? "rising" : "falling"]++;
      channel.high_s += level * length_s;
    }
    earlier = levels;
  }
}

export async function summariseTrace(trace: Trace, span: TimeSpan = ALL_TIME): Promise<TraceSummary> {
  const digital = new Map(trace.channels.map((name) => [name, { rising: 0, falling: 0, high_s: 0 }]));
  const gaps: TraceSummary["gaps"] = [];
  let [samples, clipped_samples, gap_count, gap_duration_s, start_s, end_s] = [0, 0, 0, 0, 0, 0];
  let tally = NO_TALLY;
  let previous: TraceChunk | undefined;
  for await (const chunk of chunksWithin(trace, span)) {
    if (!previous) start_s = Math.max(span.from_s, chunk.start_s);
    else if (hasGapBetween(previous, chunk)) {
      if (gap_count++ < MAX_GAPS_LISTED) gaps.push({ start_s: end_s, duration_s: chunk.start_s - end_s });
      gap_duration_s += chunk.start_s - end_s;
    }
    tally = joinTallies(tally, tallyOf(trace, chunk, span));
    countEdges([...digital.values()], chunk, previous?.digital?.at(-1), span);
    samples += chunk.values.length;
    clipped_samples += chunk.clipped?.reduce((count, flag) => count + Math.sign(flag), 0) ?? 0;
    [previous, end_s] = [chunk, Math.min(span.to_s, chunkEnd(chunk))];
  }
  const { rate_Hz, simulated = false } = trace;
  const timing = { samples, start_s, duration_s: end_s - start_s, rate_Hz };
  return { ...timing, ...figuresOf(tally), digital, gap_count, gap_duration_s, gaps, clipped_samples, simulated };
}
