import type { BoardEvent } from "../../device/firmware/events.js";
import type { Profile, TimedLine } from "../../measurement/profile/types.js";
import type { Segmentation } from "../../measurement/segment/types.js";
import type { Trace } from "../../measurement/trace/types.js";

/** A trace with the segments that were cut from it. */
export interface SegmentedTrace extends Segmentation {
  name: string;
  trace: Trace;
  marker?: string;
  /** With these, the time that the benchmark spent on itself is named too. */
  events?: readonly BoardEvent[];
  /** Shown in place of segments, as current, on the meter's own clock. */
  profile?: Profile;
  lines?: readonly TimedLine[];
}
