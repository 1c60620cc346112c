import { at, groupBy, range } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import { mean, sum } from "../../../core/statistics.js";
import { formatCount } from "../../../core/units.js";
import { powerSpanned, type Readings, readEnergies } from "../meter/energy.js";
import type { Lag, SurveyedTrace } from "../placement.js";
import type { Segment } from "../types.js";
import { MIN_BINS, type Plateau, plateausOf } from "./change-points.js";

interface Phase {
  start_s: number;
  power_W: number;
}

/** Bins of whole samples, from the first that lies wholly inside a segment to the last. */
interface Grid {
  segment: Segment;
  from_s: number;
  width_s: number;
  bins: number;
}

const MAX_BINS = 512;
/** More phases than these are a periodic load, not a sequence. */
const MAX_PHASES = 8;
/** A name gets the largest number of phases that at least this share of its segments show. */
const MIN_SHARE = 0.25;
const SEGMENTS_PER_READING = 4000;

function gridOf(segment: Segment, period_s: number, { delay_s, decay_s }: Lag): Grid {
  // Bins much narrower than the lag would only multiply the noise when the lag is taken out.
  const width_s = period_s * Math.ceil(Math.max(segment.duration_s / MAX_BINS, decay_s / 4) / period_s || 1);
  const bins = Math.floor((segment.duration_s - period_s) / width_s);
  return { segment, from_s: segment.start_s + delay_s - decay_s + period_s, width_s, bins };
}

/** Each bin's power without what the supply carries over from the bin before it. The first only serves the second. */
function deconvolved(readings: Readings, first: number, { bins }: Grid, carried: number): number[] {
  const seen: number[] = [];
  for (const bin of range(bins)) {
    const power_W = powerSpanned(readings, first + bin, first + bin + 1);
    // Among uneven samples, a bin may hold none.
    seen.push(Number.isNaN(power_W) ? (seen.at(-1) ?? 0) : power_W);
  }
  return seen.slice(1).map((power_W, bin) => (power_W - carried * at(seen, bin)) / (1 - carried));
}

function phasesOf(readings: Readings, first: number, grid: Grid, lag: Lag): Phase[] {
  const { segment, width_s } = grid;
  const carried = Math.exp(-width_s / lag.decay_s);
  const late_s = lag.delay_s - (width_s * carried) / (1 - carried);
  const watts = deconvolved(readings, first, grid, carried);
  const levelOf = ({ from, to, level }: Plateau): number =>
    to - from > 2 * MIN_BINS ? mean(watts.slice(from + 2, to - 2)) : level;
  return plateausOf(watts).map((plateau, index, plateaus) => {
    const [power_W, previous] = [levelOf(plateau), plateaus[index - 1]];
    if (!previous) return { start_s: segment.start_s, power_W };
    // The step goes where it leaves the energy of the bins around it as it is.
    const around = watts.slice(plateau.from - 2, plateau.from + 2);
    const earlier = sum(around.map((value) => (value - power_W) / (levelOf(previous) - power_W))) || 2;
    const from_s = at(readings.times, first + 1 + plateau.from - 2);
    return { start_s: from_s + Math.min(Math.max(earlier, 1), 3) * width_s - late_s, power_W };
  });
}

async function findPhases(
  { trace, survey }: SurveyedTrace,
  segments: readonly Segment[],
  lag: Lag,
): Promise<Map<Segment, Phase[]>> {
  const grids = segments
    .filter(({ energy_J }) => energy_J !== undefined)
    .map((segment) => gridOf(segment, survey.period_s, lag))
    .filter(({ bins }) => bins > 2 * MIN_BINS);
  const phases = new Map<Segment, Phase[]>();
  for (let done = 0; done < grids.length; done += SEGMENTS_PER_READING) {
    const some = grids.slice(done, done + SEGMENTS_PER_READING);
    const times = some.flatMap(({ from_s, width_s, bins }) => range(bins + 1).map((bin) => from_s + bin * width_s));
    const [readings] = await readEnergies(trace, [{ times: Float64Array.from(times), snap: () => "back" }]);
    let first = 0;
    for (const grid of some) {
      phases.set(grid.segment, phasesOf(readings, first, grid, lag));
      first += grid.bins + 1;
    }
  }
  return phases;
}

/** What the levels leave unexplained, such as the ramps between them, is shared out so that the phases add up. */
function phaseRows(segment: Segment, phases: readonly Phase[]): Segment[] {
  const { kind, name, event, sourceState, parameters } = segment;
  const end_s = segment.start_s + segment.duration_s;
  const parts = phases.map(({ start_s, power_W }, index) => {
    const duration_s = (phases[index + 1]?.start_s ?? end_s) - start_s;
    return { start_s, duration_s, energy_J: power_W * duration_s };
  });
  const left_J = (segment.energy_J ?? 0) - sum(parts.map(({ energy_J }) => energy_J));
  const size_J = sum(parts.map(({ energy_J }) => Math.abs(energy_J)));
  for (const part of parts)
    part.energy_J += left_J * (size_J > 0 ? Math.abs(part.energy_J) / size_J : 1 / parts.length);
  return parts.map((part, index) => {
    const measured = { ...part, power_W: part.energy_J / part.duration_s };
    return { kind, name, event, ...measured, sourceState, parameters, arguments: segment.arguments, phase: index + 1 };
  });
}

/**
 * The segments, each followed by its phases if it has some. Only those with their name's usual number of phases get
 * any, so that a phase's number means the same in all of them.
 */
export async function withPhases(
  recording: SurveyedTrace,
  segments: readonly Segment[],
  lag: Lag,
  observer: Observer,
): Promise<Segment[]> {
  const found = await findPhases(recording, segments, lag);
  const rows = new Map<Segment, Segment[]>();
  for (const group of groupBy(found, ([{ kind, name }]) => `${kind} ${name}`).values()) {
    const byCount = [...groupBy(group, ([, phases]) => phases.length)].sort(([a], [b]) => b - a);
    const [count, usual] = byCount.find(([, { length }]) => length >= MIN_SHARE * group.length) ?? [1, []];
    if (count === 1 || count > MAX_PHASES) continue;
    for (const [segment, phases] of usual) rows.set(segment, phaseRows(segment, phases));
    observer.note(
      `${at(usual, 0)[0].name}: ${count} phases in ${usual.length} of ${formatCount(group.length, "segment")}`,
    );
  }
  return segments.flatMap((segment) => [segment, ...(rows.get(segment) ?? [])]);
}
