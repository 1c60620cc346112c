import type { KnownWarning } from "../../core/observer.js";
import { extent, sum } from "../../core/statistics.js";
import { formatCount, formatDuration, formatPercent, formatQuantity } from "../../core/units.js";
import type { MeterLimits } from "../segment/meter/value-tally.js";
import { NEGATIVE_TOTAL } from "../trace/warnings.js";
import { recordedTime, wholeEvents } from "./activities.js";
import type { Attribution } from "./attribution.js";
import { isSteady, type Mode } from "./long-run.js";
import type { Placed } from "./placed.js";
import type { Activity, Profile } from "./types.js";

export interface MeterFacts extends Pick<MeterLimits, "flatTop"> {
  clippedSamples: number;
  sample_s: number;
}

type Context = MeterFacts &
  Pick<Attribution, "neverApart"> &
  Pick<Placed, "step_A"> & { modes: readonly Mode[]; threshold_A?: number; hasNamedStates: boolean };

/** An activity or a mode is worth a warning if it moves the mean current by this share. */
const NOTABLE_SHARE = 0.02;
const MIN_EVENTS = 3;
/** A boot after a power-on needs no warning if it lasts less than this share of the time that follows. */
const MAX_BOOT_SHARE = 0.5;
/** A periodic activity has paused if its period explains less than this share of its mode's time. */
const MIN_RUNNING_SHARE = 0.75;
/** A cut event is unlike the others if it lasts this many times as long as the longest. */
const MAX_CUT_RATIO = 2;
const MIN_SAMPLES_PER_EVENT = 2.5;

const namesOf = (activities: readonly Activity[]): string[] => activities.map(({ name }) => name);

function* aboutTheMeter(
  profile: Profile,
  { clippedSamples, flatTop, sample_s, step_A }: Context,
): Generator<KnownWarning> {
  const baseline = profile.states.find(({ kind }) => kind === "baseline");
  if (profile.energy_J < 0) yield NEGATIVE_TOTAL;
  else if (baseline && baseline.mean_current_A <= Math.max(step_A, 2 * baseline.current_error_A)) {
    yield {
      code: "baseline-unresolved",
      message: `the baseline reads ${formatQuantity(baseline.mean_current_A, "A")}, which lies within the meter's ${step_A > 0 ? `step of ${formatQuantity(step_A, "A")}` : "offset and noise"}, so the true sleep current is not known`,
      nextStep: "Zero the meter, or measure the sleep current in a finer range.",
    };
  }
  if (clippedSamples > 0) {
    yield {
      code: "clipped",
      message: `${formatCount(clippedSamples, "sample")} lay outside the meter's range, so peaks and charges are too low`,
      nextStep: "Measure in a higher range.",
    };
  } else if (flatTop) {
    const highest_A = Math.max(...profile.activities.map(({ peak_current_A }) => peak_current_A));
    const names = namesOf(profile.activities.filter(({ peak_current_A }) => peak_current_A >= 0.99 * highest_A));
    yield {
      code: "flat-top",
      names,
      message: `the trace has a flat top: ${formatCount(flatTop.samples, "sample")} have the same highest reading, so ${names.join(", ") || "the current"} may read too low`,
      nextStep: "Check that the meter's range and the supply's current limit lie above the peak.",
    };
  }
  const short = profile.activities.filter(
    ({ share, per_event }) => share > NOTABLE_SHARE && per_event.duration_s.mean < MIN_SAMPLES_PER_EVENT * sample_s,
  );
  if (short.length > 0) {
    yield {
      code: "short-events",
      activities: namesOf(short),
      message: `the events of ${namesOf(short).join(", ")} last only a sample or two of ${formatDuration(sample_s)}. Their charge is right only if the meter averages between its samples`,
      nextStep: "Record at a higher rate.",
    };
  }
}

function* aboutTheBoot({ states, charge_C }: Profile, steady_s: number): Generator<KnownWarning> {
  const boot = states.find(({ kind }) => kind === "boot");
  if (!boot || boot.charge_C <= NOTABLE_SHARE * charge_C) return;
  if (boot !== states[0] && boot.duration_s <= MAX_BOOT_SHARE * steady_s) return;
  yield {
    code: "boot-assumed",
    message: `the device's first ${formatDuration(boot.duration_s)} are unlike all that follows, and hold ${formatPercent(boot.charge_C / charge_C, 0)} of the charge. They are taken for the boot, and left out of the long-run mean`,
    nextStep: "If that was no boot, record for long enough to see it again, or choose it with --from and --to.",
  };
}

/** A cut event that is already far beyond all whole ones, as when the firmware hangs. */
function* aboutLongCutEvents({ activities, events }: Profile): Generator<KnownWarning> {
  for (const { name } of activities.filter(({ count, incomplete }) => incomplete > 0 && incomplete < count)) {
    const own = events.filter(({ activity }) => activity === name);
    const [, whole_s] = extent(wholeEvents(own).map(recordedTime));
    const longest = own.reduce((a, b) => (recordedTime(b) > recordedTime(a) ? b : a));
    if (recordedTime(longest) <= MAX_CUT_RATIO * whole_s) continue;
    yield {
      code: "long-cut-event",
      activity: name,
      message: `${name} runs for at least ${formatDuration(recordedTime(longest))} from ${formatQuantity(longest.start_s, "s", 4)} on, where its whole events last up to ${formatDuration(whole_s)}. The recording cuts that event, so its duration and charge are lower bounds`,
      nextStep: "Check whether the firmware hangs there. Record all of it, or leave it out with --from and --to.",
    };
  }
}

/** Periodic activities that start late or stop early, as in a test run with idle time around it. */
function* aboutPartialRuns({ long_run }: Profile, modes: readonly Mode[]): Generator<KnownWarning> {
  for (const { duration_s, recurrences } of modes) {
    for (const { activity, rate_Hz, count, span_s } of recurrences) {
      const { name, source, period_s, per_event } = activity;
      const isNotable = rate_Hz * per_event.own_charge_C.mean > NOTABLE_SHARE * long_run.mean_current_A;
      if (source === "named" || !period_s || count < MIN_EVENTS || !isNotable) continue;
      if (span_s + 2 * period_s >= MIN_RUNNING_SHARE * duration_s) continue;
      yield {
        code: "activity-stops",
        activity: name,
        message: `${name} repeats every ${formatDuration(period_s)}, but only for ${formatDuration(span_s + period_s)} of ${formatDuration(duration_s)}. The long-run mean spreads its events over all of that time`,
        nextStep: "If it should go on, choose its time with --from and --to.",
      };
    }
  }
}

function* aboutTheLongRun(profile: Profile, allModes: readonly Mode[]): Generator<KnownWarning> {
  const { activities, long_run, states } = profile;
  const duration_s = sum(states.filter(isSteady).map((state) => state.duration_s));
  yield* aboutTheBoot(profile, duration_s);
  yield* aboutLongCutEvents(profile);
  yield* aboutPartialRuns(profile, allModes);
  const rare = activities.filter(
    ({ count, incomplete, rate_Hz = 0, per_event }) =>
      count - incomplete < MIN_EVENTS &&
      rate_Hz * per_event.own_charge_C.mean > NOTABLE_SHARE * long_run.mean_current_A,
  );
  if (rare.length > 0) {
    const seen = rare.map(
      ({ name, count, share }) =>
        `${name} ${count === 1 ? "once" : `${count} times`}, with ${formatPercent(share, 0)} of the charge`,
    );
    const assumed = rare.map(({ name, rate_Hz = 0 }) => `${name} to repeat every ${formatDuration(1 / rate_Hz)}`);
    yield {
      code: "too-few-events",
      activities: namesOf(rare),
      message: `the recording is too short to know a period: it shows ${seen.join(", and ")}. The long-run mean takes ${assumed.join(", and ")}`,
      nextStep: "Record at least three periods, or write the true one into workload.txt (-o) for predict.",
    };
  }
  const modes = allModes.map(({ states, duration_s: own_s, recurrences }) => ({
    name: states[0]?.name ?? "",
    current_A:
      states.reduce((total, { charge_C }) => total + charge_C, 0) / own_s +
      recurrences.reduce((total, { rate_Hz, activity }) => total + rate_Hz * activity.per_event.own_charge_C.mean, 0),
  }));
  if (modes.some(({ current_A }) => Math.abs(current_A / long_run.mean_current_A - 1) > NOTABLE_SHARE)) {
    yield {
      code: "several-modes",
      states: modes.map(({ name }) => name),
      message: `the mean current is ${modes.map(({ name, current_A }) => `${formatQuantity(current_A, "A")} in ${name}`).join(" and ")}. The long-run mean mixes them as the recording does`,
      nextStep: "Choose the usual one with --from and --to, or set their times in workload.txt (-o) for predict.",
    };
  }
}

export function* profileWarnings(profile: Profile, context: Context): Generator<KnownWarning> {
  const { threshold_A } = context;
  yield* aboutTheMeter(profile, context);
  // Where pins name the states, those are the wake-ups.
  if (profile.activities.length === 0 && !(context.hasNamedStates && profile.states.length > 1)) {
    yield {
      code: "no-events",
      message: `no event rises above ${threshold_A === undefined ? "the noise" : `the threshold of ${formatQuantity(threshold_A, "A")}`}`,
      nextStep: `If the device should wake up, record for longer. For faint events, ${threshold_A === undefined ? "give" : "lower"} --threshold.`,
    };
  }
  yield* aboutTheLongRun(profile, context.modes);
  for (const activities of context.neverApart.slice(0, 10)) {
    yield {
      code: "activities-never-apart",
      activities,
      message: `${activities.join(" and ")} never ran apart, so only the sum of their own charges is known`,
      nextStep: "Record each of them alone too.",
    };
  }
}
