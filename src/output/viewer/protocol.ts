// What the viewer's server tells its page. Both come from one build, so none of this has a version.
import type { Progress } from "../../core/observer.js";
import type { Activity, ProfileState, TimedLine } from "../../measurement/profile/types.js";
import type { Figures } from "../../measurement/trace/tally.js";
import type { TimeSpan } from "../../measurement/trace/types.js";
import type { Battery } from "../../prediction/predict/battery.js";
import type { TraceUnit } from "../timeline/binner.js";
import type { DigitalChannel, LabelledSpans } from "../timeline/timeline.js";

export interface TraceStatus {
  name: string;
  /** What has been read or recorded so far. */
  extent: TimeSpan;
  samples: number;
  period_s: number;
  rate_Hz?: number;
  /** Where it is constant. */
  voltage_V?: number;
  simulated: boolean;
  /** Both, if a voltage is known. */
  units: TraceUnit[];
  /** About the lowest mean of a short stretch, which a logarithmic axis must reach. */
  lowLevel: Partial<Record<TraceUnit, number>>;
  channels: Array<DigitalChannel & { changes: boolean }>;
}

export interface TriggerStatus {
  count: number;
  first_s?: number;
  /** The last two times. The samples after the very last may not have come yet. */
  latest_s: number[];
}

export interface LiveStatus {
  /** The recording that is being written. */
  file?: string;
  /** Missing if the page cannot switch it. */
  output?: boolean;
  canStop: boolean;
  /** Whether the recording starts only on a trigger. */
  startsOnTrigger?: boolean;
  trigger?: TriggerStatus;
}

export interface ViewerStatus {
  /** Missing until the first samples have come. */
  trace?: TraceStatus;
  second?: TraceStatus;
  /** Whether samples are still being added. */
  growing: boolean;
  live?: LiveStatus;
  progress?: Progress;
  /** What ended the reading or the recording too early. */
  failure?: string;
  warnings: string[];
  /** The numbers of the first log line that is still kept, and of the next that will come. */
  lines: { first: number; end: number };
  /** The number changes with each new result. */
  activities?: { version: number; busy: boolean };
  battery?: Battery;
}

export interface SpanFigures extends Figures {
  /** With the gaps, which means and totals leave out. */
  duration_s: number;
  gap_s: number;
  clipped: boolean;
}

/** Values outside it count in the first or the last class. */
export interface HistogramAxis {
  low: number;
  high: number;
  logarithmic: boolean;
}

const CLASSES = 48;

/** The classes have equal widths on the axis. */
export function classEdges({ low, high, logarithmic }: HistogramAxis): number[] {
  return Array.from({ length: CLASSES + 1 }, (_, index) =>
    logarithmic ? low * (high / low) ** (index / CLASSES) : low + ((high - low) * index) / CLASSES,
  );
}

export interface LevelHistogram extends HistogramAxis {
  timeShares: number[];
  /** Of the charge, or of the energy. */
  integralShares: number[];
  /** How many samples it rests on, if not on all. */
  randomSamples?: number;
}

export interface FiguresReply extends SpanFigures {
  histogram?: LevelHistogram;
}

export interface LinesReply {
  /** The number of the first of `lines`. */
  first: number;
  lines: TimedLine[];
}

export interface ActivitiesReply extends LabelledSpans {
  activities: Activity[];
  states: Array<Omit<ProfileState, "spans" | "quiet">>;
  charge_C?: number;
  baseline_current_A?: number;
  longRunCurrent_A?: number;
  /** The detection's settings, as a user types them. */
  settings: { threshold: string; gap: string; minDuration: string };
  /** Where they are saved, and whether they have changed since. */
  file: string;
  unsaved: boolean;
  saved: boolean;
  warnings: string[];
  failure?: string;
}
