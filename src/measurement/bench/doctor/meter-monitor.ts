import type { Link } from "../../../../drivers/link.js";
import { RunningMean } from "../../../../drivers/record.js";
import { WattomataError } from "../../../core/errors.js";
import { chunkEnd } from "../../trace/chunk.js";
import type { TraceChunk } from "../../trace/types.js";
import type { Pace } from "../board-line.js";

const TICK_S = 0.1;
/** A board may need to boot, or to finish a dwell. */
export const ANSWER_S = 6;

/** What the meter saw over a stretch of time. */
class Observation {
  readonly level = new RunningMean();
  /** For each digital channel. */
  readonly edges: number[] = Array(32).fill(0);
  levels?: number;

  add(chunk: TraceChunk): void {
    this.level.add(chunk);
    for (const levels of chunk.digital ?? []) {
      const changed = levels ^ (this.levels ?? levels);
      this.levels = levels;
      if (changed === 0) continue;
      for (const [bit, count] of this.edges.entries()) this.edges[bit] = count + ((changed >>> bit) & 1);
    }
  }
}

/** Watches the meter while a test waits. With a meter, time is that of its samples. */
export class MeterMonitor implements Pace {
  private observation = new Observation();
  private time_s = 0;

  constructor(
    private readonly samples: AsyncIterator<TraceChunk> | undefined,
    private readonly stop: AbortSignal,
  ) {}

  now(): number {
    return this.time_s;
  }

  async read(link: Link): Promise<Uint8Array | undefined> {
    if (this.samples) return this.takeChunk().then(() => link.read(0));
    this.stop.throwIfAborted();
    const started_ms = performance.now();
    const bytes = await link.read(TICK_S);
    this.time_s += bytes ? (performance.now() - started_ms) / 1000 : TICK_S;
    return bytes;
  }

  /** What the meter sees from now on. It returns after `length_s`, and the observation goes on until the next one begins. */
  async observe(length_s: number): Promise<Observation> {
    this.observation = new Observation();
    for (const end_s = this.time_s + length_s; this.time_s < end_s; ) await this.takeChunk();
    return this.observation;
  }

  private async takeChunk(): Promise<void> {
    const next = await this.samples?.next();
    if (!next || next.done) throw new WattomataError("the test was stopped");
    this.observation.add(next.value);
    this.time_s = chunkEnd(next.value);
  }
}
