import { at, groupBy, range } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { sum } from "../../core/statistics.js";
import { formatCount } from "../../core/units.js";
import { partialCoverageWarnings } from "../regions/coverage.js";
import { compareSpikeFilter } from "../trace/range-switches.js";
import type { TimeSpan, Trace } from "../trace/types.js";
import { activityOf, eventFigures } from "./activities.js";
import { attribute, RunningEvents } from "./attribution.js";
import { CurrentBins } from "./detect/bins.js";
import { detect } from "./detect/detect.js";
import { Pieces, sortedTimes } from "./integrate.js";
import { longRun, modesOfOperation } from "./long-run.js";
import { applyNames } from "./names.js";
import { phaseGrids, phasesOf } from "./phases.js";
import type { Placed } from "./placed.js";
import { BATCHES, stateFigures } from "./state-figures.js";
import type { Profile, ProfileOptions } from "./types.js";
import { type MeterFacts, profileWarnings } from "./warnings.js";

const MIN_SAMPLES = 16;

/** Every time at which something starts or ends, and enough others to cut each state into batches. */
function cutsOf({ events, spans }: Placed, grids: readonly number[][]): Float64Array {
  const [from_s, to_s] = [at(spans, 0).start_s, at(spans, spans.length - 1).end_s];
  const steps = range(8 * BATCHES).map((step) => from_s + (step * (to_s - from_s)) / (8 * BATCHES));
  const others = [steps, spans.map(({ start_s }) => start_s), to_s, ...grids].flat();
  const times = new Float64Array(others.length + 4 * events.length);
  times.set(others);
  let count = others.length;
  for (const { start_s, end_s, marginStart_s, marginEnd_s } of events) {
    times[count++] = start_s;
    times[count++] = end_s;
    if (marginStart_s !== undefined) times[count++] = marginStart_s;
    if (marginEnd_s !== undefined) times[count++] = marginEnd_s;
  }
  return sortedTimes(times.subarray(0, count));
}

function* namedSpans({ events }: Profile): Generator<TimeSpan & { name: string }> {
  for (const { activity, start_s, duration_s } of events)
    yield { name: activity, from_s: start_s, to_s: start_s + duration_s };
}

/** The bins are large, and go out of use here. */
async function place(trace: Trace, options: ProfileOptions, observer: Observer): Promise<Placed & MeterFacts> {
  const bins = await CurrentBins.read(trace);
  const { samples, clippedSamples } = bins;
  if (samples < MIN_SAMPLES) {
    throw new WattomataError(`${formatCount(samples, "sample")} cannot show a baseline and events`, {
      place: { file: trace.source },
      nextStep: "Record for longer, or widen --from and --to.",
    });
  }
  return {
    ...applyNames(await detect(trace, bins, options), options, observer),
    sample_s: trace.rate_Hz ? 1 / trace.rate_Hz : (bins.values.length * bins.width_s) / samples,
    clippedSamples,
    flatTop: bins.readings.limits().flatTop,
  };
}

/** Finds the states and activities in a recording, and says where its charge went. It reads the trace two or three times. */
export async function profileTrace(
  trace: Trace,
  options: ProfileOptions = {},
  observer: Observer = silent,
): Promise<Profile> {
  const placed = await place(trace, options, observer);
  const start_s = at(placed.spans, 0).start_s;
  const kinds = [...groupBy(placed.events, ({ activity }) => activity).values()];
  const grids = kinds.map((kind) => phaseGrids(kind, placed.sample_s));
  const pieces = await Pieces.of(trace, cutsOf(placed, grids.flat()));
  const coverage = new RunningEvents(placed.events, pieces);
  const levels = stateFigures(coverage, placed);
  const attribution = attribute(coverage, levels);
  const events = eventFigures(placed, pieces, attribution);
  const [duration_s, charge_C, energy_J] = [sum(pieces.measured_s), sum(pieces.charge_C), sum(pieces.energy_J)];
  const activities = [...groupBy(events, ({ activity }) => activity).values()]
    .map((own, kind) => activityOf(own, at(kinds, kind), phasesOf(at(grids, kind), pieces), charge_C))
    .sort((a, b) => b.own_charge_C - a.own_charge_C);
  const parts = { events, activities, states: levels.states };
  const modes = modesOfOperation(parts);
  const profile: Profile = {
    source: trace.source,
    simulated: trace.simulated ?? false,
    start_s,
    duration_s,
    charge_C,
    energy_J,
    mean_current_A: charge_C / duration_s,
    mean_power_W: energy_J / duration_s,
    mean_voltage_V: Math.abs(charge_C) > 0 ? energy_J / charge_C : pieces.voltSeconds / duration_s,
    baseline_current_A: (parts.states.find(({ kind }) => kind === "baseline") ?? at(parts.states, 0)).mean_current_A,
    long_run: longRun(parts, modes),
    ...parts,
  };
  const given = { threshold_A: options.threshold_A, hasNamedStates: Boolean(options.annotations?.states?.length) };
  for (const warning of profileWarnings(profile, { ...placed, ...attribution, ...given, modes }))
    observer.warn(warning);
  for (const warning of partialCoverageWarnings(profile)) observer.warn(warning);
  const rangeSwitches = await compareSpikeFilter(trace, namedSpans(profile), observer);
  return rangeSwitches.length > 0 ? { ...profile, range_switches: rangeSwitches } : profile;
}
