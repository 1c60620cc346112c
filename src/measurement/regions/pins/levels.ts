import { WattomataError } from "../../../core/errors.js";
import { formatCount } from "../../../core/units.js";
import { chunkEnd, sampleStart } from "../../trace/chunk.js";
import type { Trace } from "../../trace/types.js";

/** A trace's digital levels, run-length encoded. Run `i` lasts from `times_s[i]` until `times_s[i + 1]`. */
export interface LevelRuns {
  times_s: number[];
  levels: number[];
  /** The sum of each run's samples, and their number. */
  sums: number[];
  samples: number[];
}

const MAX_CHANGES = 6e6;

/** Only the bits of `mask` count. */
export async function readLevelRuns(trace: Trace, mask: number): Promise<LevelRuns> {
  const runs: LevelRuns = { times_s: [], levels: [], sums: [], samples: [] };
  const { times_s, levels, sums, samples } = runs;
  let end_s = 0;
  for await (const chunk of trace.chunks()) {
    const { digital, values } = chunk;
    if (!digital) continue;
    for (let from = 0, to = 0; from < values.length; from = to) {
      const level = (digital[from] as number) & mask;
      let sum = 0;
      for (; to < values.length && ((digital[to] as number) & mask) === level; to++) sum += values[to] as number;
      const goesOn = levels.at(-1) === level;
      if (!goesOn) {
        times_s.push(sampleStart(chunk, from));
        levels.push(level);
      }
      sums.push(sum + (goesOn ? (sums.pop() as number) : 0));
      samples.push(to - from + (goesOn ? (samples.pop() as number) : 0));
    }
    end_s = chunkEnd(chunk);
    if (levels.length > MAX_CHANGES) {
      throw new WattomataError(`the pins change more often than the limit of ${formatCount(MAX_CHANGES, "time")}`, {
        place: { file: trace.source },
        nextStep: "Check that none is unconnected or carries a clock, or take a part with --from and --to.",
      });
    }
  }
  times_s.push(end_s);
  return runs;
}
