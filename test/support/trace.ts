import type { Trace, TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";

export function traceOfChunks(header: TraceHeader, chunks: readonly TraceChunk[]): Trace {
  return {
    ...header,
    async *chunks() {
      yield* chunks;
    },
  };
}
