import type { Region, TimedLine } from "../profile/types.js";

/** Where the names of a recording's activities come from. The texts are spelled as on the command line. */
export interface RegionSources {
  /** `D1=sense`, `D1:low=sense`, or `D1..D2=sense` for a start and a stop strobe. */
  pins?: readonly string[];
  /** `D0,D1=sleep,idle,rx,tx`: the pins spell a state's number, the lowest bit first. */
  statePins?: string;
  /** Text logs. With `regions` and none of these, it is the `.log` file beside the trace. */
  logs?: readonly string[];
  /** `radio=tx begins..tx done`. The lines of `wattomata_trace.h` need none. */
  regions?: readonly string[];
  /** Tables with the columns `start_s`, `end_s` and `call`. */
  events?: readonly string[];
  /** What 1 stands for in a log's time stamps, if they are plain numbers. */
  logUnit_s?: number;
  /** The times of the logs and the events files are on the trace's clock already. */
  onMeterClock?: boolean;
}

/** What a board logged from one start to the next, on its own clock. */
export interface LogRun {
  /** Where it begins in the file. */
  line: number;
  regions: Region[];
  lines: TimedLine[];
  /** Where a terminal stamped the lines too: the lower convex hull of their arrival against their own time. */
  arrivals: Array<[own_s: number, arrival_s: number]>;
  /** Once it is aligned by the current: how far its times typically lie from the edges there. */
  residual_s?: number;
}

/** The regions of one file that share a clock. */
export interface LoggedRegions {
  file: string;
  runs: LogRun[];
  /** Its times are whole numbers without a unit, and were read as milliseconds. */
  unitUnknown?: boolean;
  /** It was captured beside the meter, so its lines' arrival is on the trace's clock. */
  captured?: boolean;
  /** The board took the times at the very edges, so no step in the current places them better. */
  isExact?: boolean;
}

/** From the times of one clock to those of another. */
export type ClockMapping = (time_s: number) => number;
