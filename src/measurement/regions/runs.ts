import { at } from "../../core/arrays.js";
import { extent } from "../../core/statistics.js";
import type { ClockMapping, LogRun } from "./types.js";

/** Over less time, the jitter of the arrivals says more than the clock's rate. */
const MIN_SPAN_FOR_RATE_S = 2;
const MAX_RATE_ERROR = 0.05;
const TICKS_S = [1e-2, 1e-3, 1e-4];

export function newRun(line: number): LogRun {
  return { line, regions: [], lines: [], arrivals: [] };
}

/** Changes the times in place, since a run may hold millions. */
export function retime(run: LogRun, mapping: ClockMapping): LogRun {
  for (const region of run.regions) {
    region.start_s = mapping(region.start_s);
    region.end_s = Math.max(region.start_s, mapping(region.end_s));
  }
  for (const line of run.lines) line.time_s = mapping(line.time_s);
  for (const point of run.arrivals) point[0] = mapping(point[0]);
  return run;
}

export function spanOfRun({ regions }: LogRun): [first_s: number, last_s: number] {
  return [extent(regions.map(({ start_s }) => start_s))[0], extent(regions.map(({ end_s }) => end_s))[1]];
}

/** The coarsest decimal tick that all of a run's times are multiples of, or 0. */
export function tickOf({ regions }: LogRun): number {
  const isWhole = (ticks: number): boolean => Math.abs(ticks - Math.round(ticks)) < 1e-3;
  const fits = (tick_s: number): boolean =>
    regions.every((one) => isWhole(one.start_s / tick_s) && isWhole(one.end_s / tick_s));
  return TICKS_S.find(fits) ?? 0;
}

/** A step of Andrew's monotone chain (1979). */
export function addArrival({ arrivals: hull }: LogRun, own_s: number, arrival_s: number): void {
  if (own_s <= (hull.at(-1)?.[0] ?? Number.NEGATIVE_INFINITY)) return;
  while (hull.length > 1) {
    const [[x0, y0], [x1, y1]] = [at(hull, hull.length - 2), at(hull, hull.length - 1)];
    if ((y1 - y0) * (own_s - x0) < (arrival_s - y0) * (x1 - x0)) break;
    hull.pop();
  }
  hull.push([own_s, arrival_s]);
}

function slopeOf(runs: readonly LogRun[], unitUnknown: boolean): number {
  const lengthOf = ({ arrivals }: LogRun): number => (arrivals.at(-1)?.[1] ?? 0) - (arrivals[0]?.[1] ?? 0);
  const longest = runs.reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a));
  const hull = longest.arrivals;
  if (hull.length < 2) return 1;
  const middle = (at(hull, 0)[0] + at(hull, hull.length - 1)[0]) / 2;
  const after = hull.findIndex(([own_s]) => own_s > middle);
  const [[x0, y0], [x1, y1]] = [at(hull, after - 1), at(hull, after)];
  const slope = (y1 - y0) / (x1 - x0);
  const isPlausible = lengthOf(longest) >= MIN_SPAN_FOR_RATE_S && Math.abs(slope - 1) <= MAX_RATE_ERROR;
  return isPlausible || (unitUnknown && slope > 0) ? slope : 1;
}

/**
 * All runs as one, on the clock of their lines' arrival. No line arrives before it is written, so the mapping is the
 * line just below all arrivals (Moon, Skelly and Towsley, 1999).
 */
export function onArrivalClock(runs: readonly LogRun[], unitUnknown: boolean): LogRun {
  const slope = slopeOf(runs, unitUnknown);
  for (const run of runs) {
    const [offset_s] = extent(run.arrivals.map(([own_s, arrival_s]) => arrival_s - slope * own_s));
    retime(run, (own_s) => offset_s + slope * own_s);
  }
  const [regions, lines] = [runs.flatMap((run) => run.regions), runs.flatMap((run) => run.lines)];
  return { line: at(runs, 0).line, regions, lines, arrivals: [] };
}
