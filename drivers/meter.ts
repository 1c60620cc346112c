import type { TraceChunk, TraceHeader } from "../src/trace/types.js";

/** A meter that has been given its settings. All drivers have this shape, and so may a user's own. */
export interface Meter {
  /** Connects, applies the settings and powers the load. Settings out of range are refused before anything is sent. */
  open(): Promise<TraceHeader>;
  /**
   * Samples until `stop` fires, with time counted from 0. It can be called again after it has ended.
   * If the meter falls silent or is unplugged, it throws after yielding all that arrived.
   */
  stream(stop: AbortSignal): AsyncIterable<TraceChunk>;
  /** Leaves the output in a safe state and disconnects. It may be called at any time, and more than once. */
  close(): Promise<void>;
}
