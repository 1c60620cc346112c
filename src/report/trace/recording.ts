import type { BoardEvent } from "../../firmware/events.js";
import type { Segmentation } from "../../sync/types.js";
import type { Trace } from "../../trace/types.js";

/** A trace with the segments that were cut from it. */
export interface Recording extends Segmentation {
  name: string;
  trace: Trace;
  marker?: string;
  /** With these, the time that the benchmark spent on itself is named too. */
  events?: readonly BoardEvent[];
}
