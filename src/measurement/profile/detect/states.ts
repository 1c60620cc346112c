// The states of a recording, found or as the user's pins name them, each with the pulses that rise above it.
import { at, groupBy } from "../../../core/arrays.js";
import { sum } from "../../../core/statistics.js";
import type { ProfileState, StateSpan } from "../types.js";
import { type BinRange, type CurrentBins, lengthOf, sumOver } from "./bins.js";
import { markBusy } from "./busy.js";
import { durationOf } from "./join.js";
import { baselineOf, findLevels, type LevelStay, levelOf, levelsBelow } from "./levels.js";
import { modesOf } from "./modes.js";
import { findPulses } from "./refresh.js";
import { type Covered, outside } from "./unexplained.js";
import { poweredRange } from "./unpowered.js";

export interface FoundState {
  kind: ProfileState["kind"];
  /** Set if the user named it. */
  name?: string;
  level: number;
  stays: BinRange[];
  pulses: BinRange[];
  refresh?: ProfileState["refresh_pulses"];
}

/** On the logarithm. Stays whose levels differ by less than about 5 % are of one state. */
const BANDWIDTH = 0.011;
/** Pulses that add less than this share to the level are only its noise. */
const NOTABLE_REFRESH = 0.1;
/** A stay lies within regions if they leave less than this share of it. */
const MAX_UNNAMED_SHARE = 0.02;
/** The name of the time that the user's states leave open. */
const UNNAMED = "unnamed";

function gathered<T extends Float32Array | Uint8Array>(
  all: T,
  stays: readonly BinRange[],
  make: (size: number) => T,
): T {
  if (stays.length === 1) return all.subarray(at(stays, 0).from, at(stays, 0).to) as T;
  const own = make(sum(stays.map(lengthOf)));
  let offset = 0;
  for (const stay of stays) {
    own.set(all.subarray(stay.from, stay.to), offset);
    offset += lengthOf(stay);
  }
  return own;
}

/** Ascending ranges among the gathered bins, back in their places. One that crosses from stay to stay is cut there. */
function scattered(ranges: BinRange[], stays: readonly BinRange[]): BinRange[] {
  if (stays.length === 1 && at(stays, 0).from === 0) return ranges;
  const placed: BinRange[] = [];
  let [index, offset] = [0, 0];
  for (const range of ranges) {
    for (let from = range.from; from < range.to; ) {
      while (from >= offset + lengthOf(at(stays, index))) offset += lengthOf(at(stays, index++));
      const stay = at(stays, index);
      const to = Math.min(range.to, offset + lengthOf(stay));
      placed.push({ from: from - offset + stay.from, to: to - offset + stay.from });
      from = to;
    }
  }
  return placed;
}

function stateOf(
  bins: CurrentBins,
  stays: BinRange[],
  step: number,
  found?: { busy: Uint8Array; level: number },
): FoundState {
  const values = gathered(bins.values, stays, (size) => new Float32Array(size));
  const busy = found ? gathered(found.busy, stays, (size) => new Uint8Array(size)) : new Uint8Array(values.length);
  const level = found?.level ?? levelOf(values, busy, step);
  const { pulses, refresh } = findPulses({ values, busy, level, step, width_s: bins.width_s });
  const refreshFigures = {
    rate_Hz: refresh.count / (values.length * bins.width_s),
    charge_C: (refresh.charge * bins.width_s) / refresh.count,
  };
  return {
    kind: "level",
    level,
    stays,
    pulses: scattered(pulses, stays),
    ...(refreshFigures.rate_Hz * refreshFigures.charge_C > NOTABLE_REFRESH * level && { refresh: refreshFigures }),
  };
}

function markBaseline(states: FoundState[]): FoundState[] {
  const resting = ({ stays, pulses }: FoundState): number => sum(stays.map(lengthOf)) - sum(pulses.map(lengthOf));
  baselineOf(states, resting).kind = "baseline";
  return states;
}

/** A raised level that only ever shows within the user's regions is their doing. The level beside it goes on beneath. */
function withoutNamedLevels(
  bins: CurrentBins,
  stays: LevelStay[],
  busy: Uint8Array,
  covered: readonly Covered[],
): LevelStay[] {
  const isNamed = stays.map(({ from, to }) => {
    const stay = { start_s: bins.startOf(from), end_s: bins.endOf(to) };
    return sum(outside(stay, covered).map(durationOf)) < MAX_UNNAMED_SHARE * durationOf(stay);
  });
  return stays.map((stay, index) => {
    if (!isNamed[index]) return stay;
    const beside = stays[isNamed.lastIndexOf(false, index)] ?? stays[isNamed.indexOf(false, index)];
    if (!beside || beside.level >= stay.level) return stay;
    busy.fill(1, stay.from, stay.to);
    return { ...stay, level: beside.level };
  });
}

/** No state lies above the user's threshold. */
export function findStates(
  bins: CurrentBins,
  step: number,
  covered: readonly Covered[],
  threshold_A?: number,
): FoundState[] {
  const { values } = bins;
  const busy = new Uint8Array(values.length);
  markBusy(values, busy, step);
  const powered = poweredRange(values, busy);
  const levels =
    (threshold_A !== undefined && levelsBelow(bins, busy, powered, threshold_A)) ||
    findLevels(bins, busy, powered, step);
  const stays = withoutNamedLevels(bins, levels, busy, covered);
  const states = modesOf(stays, ({ level }) => Math.asinh(level / 1e-7), BANDWIDTH).map((own) => {
    const { level } = own.reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a));
    return stateOf(bins, own, step, { busy, level });
  });
  const off = [
    { from: 0, to: powered.from },
    { from: powered.to, to: values.length },
  ].filter((stay) => lengthOf(stay) > 0);
  const level = sum(off.map((stay) => sumOver(values, stay))) / sum(off.map(lengthOf));
  return [
    ...markBaseline(states),
    ...(off.length > 0 ? [{ kind: "unpowered" as const, level, stays: off, pulses: [] }] : []),
  ];
}

/** The user's spans within the recording, with the time between them as a state of its own. */
export function coveringSpans({ span }: CurrentBins, named: readonly StateSpan[]): StateSpan[] {
  const spans: StateSpan[] = [];
  let reached_s = span.from_s;
  const extendTo = (time_s: number, state: string): void => {
    const end_s = Math.min(time_s, span.to_s);
    if (end_s - reached_s <= 1e-12 * Math.abs(end_s)) return;
    spans.push({ state, start_s: reached_s, end_s });
    reached_s = end_s;
  };
  for (const { state, start_s, end_s } of named) {
    extendTo(start_s, UNNAMED);
    extendTo(end_s, state);
  }
  extendTo(span.to_s, UNNAMED);
  return spans;
}

/** A meter lags, so the bins at a stay's start still hold some of the state before it. */
const SETTLING_BINS = 2;

export function namedStates(bins: CurrentBins, spans: readonly StateSpan[], step: number): FoundState[] {
  const states = [...groupBy(spans, ({ state }) => state)].map(([name, own]): FoundState => {
    const stays = own
      .map(({ start_s, end_s }) => bins.rangeOf(start_s, end_s))
      .map(({ from, to }) => ({ from: from + SETTLING_BINS, to: to - 1 }))
      .filter((stay) => lengthOf(stay) > 0);
    const tooShort: FoundState = { kind: "level", level: Number.POSITIVE_INFINITY, stays, pulses: [] };
    return { ...(stays.length > 0 ? stateOf(bins, stays, step) : tooShort), name };
  });
  return markBaseline(states);
}
