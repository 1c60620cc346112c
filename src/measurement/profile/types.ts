import type { Configuration, Value } from "../../core/values.js";
import type { RangeSwitchEffect } from "../trace/range-switches.js";

/** One run of a named activity, on the meter's clock. Regions may nest and overlap. */
export interface Region {
  activity: string;
  start_s: number;
  end_s: number;
  /** Such as the numbers that a log's pattern captured. */
  arguments?: Configuration;
  /** Set if the recording starts or ends within it. */
  incomplete?: boolean;
}

/** A time in a named state, on the meter's clock. */
export interface StateSpan {
  state: string;
  start_s: number;
  end_s: number;
}

/** A line of a text log, on the meter's clock. */
export interface TimedLine {
  time_s: number;
  text: string;
}

/** What pins, logs and events files say about a recording. Each list is in the order of its times. */
export interface Annotations {
  regions: Region[];
  /** These do not overlap. */
  states?: StateSpan[];
  lines?: TimedLine[];
}

/** An activity that the user has named, by the mean own charge and duration of its events. */
export interface KnownActivity {
  name: string;
  charge_C: number;
  duration_s: number;
}

/** What the user knows better than the detector. */
export interface ProfileSettings {
  /** An event is where the current exceeds this. */
  threshold_A?: number;
  /** Pauses shorter than this are part of the event. */
  gap_s?: number;
  /** Shorter events are part of the state. */
  minDuration_s?: number;
  /** From the name that `profile` gave an activity or a state, to the user's. Equal new names merge them. */
  names?: ReadonlyMap<string, string>;
  /** Detected activities that are like one of these get its name. */
  known?: readonly KnownActivity[];
}

export interface ProfileOptions extends ProfileSettings {
  annotations?: Annotations;
}

/** One run of an activity. */
export interface ProfileEvent {
  activity: string;
  start_s: number;
  duration_s: number;
  /** All that flowed meanwhile, like `energy_J`. */
  charge_C: number;
  energy_J: number;
  /** What it added to the state beneath it, less what nested or overlapping events added. */
  own_charge_C: number;
  own_energy_J: number;
  peak_current_A: number;
  /** The state in which it started. */
  state: string;
  /** The index of the innermost event that encloses it. */
  parent?: number;
  arguments?: Record<string, Value>;
  /** Set if an end of the recording or a gap cuts it. It counts in the totals, and in a mean only if it raises that. */
  incomplete?: boolean;
  /** The time that gaps take of a cut event. */
  missing_s?: number;
}

/** Of the complete events, and of cut ones that already cost more than their mean. */
export interface Distribution {
  mean: number;
  standard_deviation: number;
  min: number;
  max: number;
}

/** A part of an activity's typical event, in which the current is about level. */
export interface ActivityPhase {
  /** From the event's start. */
  start_s: number;
  duration_s: number;
  mean_current_A: number;
  charge_C: number;
}

/** The events of one kind. */
export interface Activity {
  name: string;
  /** `named` if a pin, a log or an events file placed it. */
  source: "detected" | "named";
  /** With the `incomplete` ones. */
  count: number;
  incomplete: number;
  /** Events a second in the long run, with its standard error. Missing for what happens only during the boot. */
  rate_Hz?: number;
  rate_error_Hz?: number;
  /** The usual time from one start to the next, where it is regular, and its standard deviation. */
  period_s?: number;
  jitter_s?: number;
  /** Summed over its events. */
  charge_C: number;
  energy_J: number;
  own_charge_C: number;
  own_energy_J: number;
  /** `own_charge_C` as a share of the recording's charge. */
  share: number;
  peak_current_A: number;
  per_event: {
    duration_s: Distribution;
    charge_C: Distribution;
    own_charge_C: Distribution;
    own_energy_J: Distribution;
  };
  phases: ActivityPhase[];
}

/** Consecutive times in a state in which no event ran, added up. */
export interface QuietTime {
  start_s: number;
  duration_s: number;
  charge_C: number;
  energy_J: number;
}

/** A lasting level. The states cover the whole recording, and go on beneath the activities. */
export interface ProfileState {
  name: string;
  /** `unpowered` and `boot` are left out of the long-run figures. */
  kind: "baseline" | "level" | "unpowered" | "boot";
  duration_s: number;
  /** Without what the activities add, and with its standard error. */
  mean_current_A: number;
  current_error_A: number;
  charge_C: number;
  energy_J: number;
  spans: Array<{ start_s: number; duration_s: number }>;
  /** The batches from which its current and that error come. */
  quiet: QuietTime[];
  /** Small and frequent pulses, as from a regulator, that count to the state. The charge is that of one. */
  refresh_pulses?: { rate_Hz: number; charge_C: number };
}

/** Where a recording's charge went. It is plain JSON. The own charges and the states' charges add up to `charge_C`. */
export interface Profile {
  /** The file or the meter, as messages name it. */
  source: string;
  simulated: boolean;
  start_s: number;
  /** Without gaps. */
  duration_s: number;
  charge_C: number;
  energy_J: number;
  mean_current_A: number;
  mean_power_W: number;
  mean_voltage_V: number;
  baseline_current_A: number;
  /** What a battery sees: over whole periods, without boot and unpowered time. The interval is of 95 %. */
  long_run: { mean_current_A: number; mean_power_W: number; standard_error_A: number; low_A: number; high_A: number };
  /** In the order of their starts. */
  events: ProfileEvent[];
  /** The largest own charge first. */
  activities: Activity[];
  states: ProfileState[];
  /** For a PPK2: the activities whose charge depends on its spike filter. */
  range_switches?: RangeSwitchEffect[];
}
