import { at } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import { formatCount, formatQuantity } from "../../../core/units.js";
import type { Annotations, Region, StateSpan } from "../../profile/types.js";
import type { Trace } from "../../trace/types.js";
import { type LevelRuns, readLevelRuns } from "./levels.js";
import { drawsMoreOutside, isActiveHigh, isStrobeHigh } from "./polarity.js";
import type { Pin, PinActivity, StatePins } from "./spec.js";

const MAX_TIMES_NAMED = 5;

function activeIn({ levels }: LevelRuns, { bit }: Pin, activeHigh: boolean): (run: number) => boolean {
  return (run) => run >= 0 && run < levels.length && ((at(levels, run) >>> bit) & 1) === Number(activeHigh);
}

function pulseRegions(runs: LevelRuns, activity: string, isActive: (run: number) => boolean): Region[] {
  const regions: Region[] = [];
  const count = runs.levels.length;
  for (let from = 0, to = 0; from < count; from = ++to) {
    while (isActive(to)) to++;
    if (to === from) continue;
    const region = { activity, start_s: at(runs.times_s, from), end_s: at(runs.times_s, to) };
    regions.push(from === 0 || to === count ? { ...region, incomplete: true } : region);
  }
  return regions;
}

/** From the leading edge of a start pulse to that of a stop pulse. One pin may give both in turn. */
function strobeRegions(runs: LevelRuns, name: string, pins: [Pin, Pin]): { regions: Region[]; unmatched_s: number[] } {
  const [starts, stops] = pins.map((pin) => {
    const isActive = activeIn(runs, pin, isStrobeHigh(runs, pin));
    return (run: number) => isActive(run) && !isActive(run - 1);
  }) as [(run: number) => boolean, (run: number) => boolean];
  const isOnePin = pins[0].bit === pins[1].bit;
  const { times_s } = runs;
  const [regions, unmatched_s]: [Region[], number[]] = [[], []];
  let start_s: number | undefined;
  let isFirst = true;
  for (let run = 0; run < runs.levels.length; run++) {
    const [isStart, isStop, time_s] = [starts(run), stops(run), at(times_s, run)];
    const wasOpen = start_s !== undefined;
    if (isStop && start_s !== undefined) {
      regions.push({ activity: name, start_s, end_s: time_s });
      start_s = undefined;
    } else if (isStop && !isStart) {
      if (isFirst) regions.push({ activity: name, start_s: at(times_s, 0), end_s: time_s, incomplete: true });
      else unmatched_s.push(time_s);
    }
    if (isStart && !(isOnePin && wasOpen)) {
      if (start_s !== undefined) unmatched_s.push(start_s);
      start_s = time_s;
    }
    isFirst &&= !isStart && !isStop;
  }
  if (start_s !== undefined) regions.push({ activity: name, start_s, end_s: times_s.at(-1) ?? 0, incomplete: true });
  return { regions, unmatched_s };
}

function regionsOf(runs: LevelRuns, { name, pin, stop }: PinActivity, file: string, observer: Observer): Region[] {
  if (!stop) return pulseRegions(runs, name, activeIn(runs, pin, isActiveHigh(runs, pin, name, file, observer)));
  const { regions, unmatched_s } = strobeRegions(runs, name, [pin, stop]);
  if (pin.bit === stop.bit && drawsMoreOutside(runs, regions)) {
    observer.warn({
      code: "strobe-order",
      message: `the device draws less during ${name} than between its runs, so the first pulse of ${pin.channel} may be a stop, and ${name} the pauses`,
      place: { file },
      nextStep: "If the recording starts within a run, skip the first pulse with --from.",
      activity: name,
    });
  }
  if (unmatched_s.length > 0) {
    const times = unmatched_s.slice(0, MAX_TIMES_NAMED).map((time_s) => formatQuantity(time_s, "s", 6));
    observer.warn({
      code: "strobe-unmatched",
      message: `${name} has ${formatCount(unmatched_s.length, "start or stop pulse")} without a partner, left out (at ${times.join(", ")}${unmatched_s.length > times.length ? ", …" : ""})`,
      place: { file },
      nextStep: "Make each pulse longer than two samples.",
      activity: name,
      count: unmatched_s.length,
    });
  }
  return regions;
}

/** Pins that are set one after the other spell a wrong number for a moment. That sample goes to the next state. */
function stateSpans({ times_s, levels, samples }: LevelRuns, { pins, names }: StatePins): StateSpan[] {
  const codeOf = (run: number): number =>
    pins.reduce(
      (code, { bit, activeHigh = true }, place) =>
        code | (Number(((at(levels, run) >>> bit) & 1) === Number(activeHigh)) << place),
      0,
    );
  const isPassing = (run: number): boolean =>
    at(samples, run) === 1 &&
    run > 0 &&
    run + 1 < levels.length &&
    codeOf(run) !== codeOf(run - 1) &&
    ((codeOf(run) ^ codeOf(run - 1)) & (codeOf(run) ^ codeOf(run + 1))) === 0;
  const spans: StateSpan[] = [];
  for (let run = 0; run < levels.length; run++) {
    const state = at(names, codeOf(isPassing(run) ? run + 1 : run));
    const [last, end_s] = [spans.at(-1), at(times_s, run + 1)];
    if (last?.state === state) last.end_s = end_s;
    else spans.push({ state, start_s: at(times_s, run), end_s });
  }
  return spans;
}

export async function readPins(
  trace: Trace,
  activities: readonly PinActivity[],
  statePins: StatePins | undefined,
  observer: Observer,
): Promise<Annotations> {
  const pins = [...activities.flatMap(({ pin, stop }) => [pin, stop ?? pin]), ...(statePins?.pins ?? [])];
  const runs = await readLevelRuns(
    trace,
    pins.reduce((mask, { bit }) => mask | (1 << bit), 0),
  );
  const regions = activities.flatMap((activity) => {
    const found = regionsOf(runs, activity, trace.source, observer);
    const { name, pin } = activity;
    if (runs.levels.every((level) => (((level ^ at(runs.levels, 0)) >>> pin.bit) & 1) === 0)) {
      observer.warn({
        code: "region-not-found",
        message: `${pin.channel} never changes, so no run of ${name} is seen`,
        place: { file: trace.source },
        nextStep: "Check the wire and the channel; trace info counts the edges of each.",
        activity: name,
      });
      return [];
    }
    return found;
  });
  return { regions, states: statePins && stateSpans(runs, statePins) };
}
