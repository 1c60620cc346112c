// The lasting levels between the events.
import { at, range } from "../../../core/arrays.js";
import { median, quantile, sum } from "../../../core/statistics.js";
import { type BinRange, type CurrentBins, lengthOf, sumOver } from "./bins.js";
import { markBusy } from "./busy.js";
import { busyStates } from "./busy-states.js";
import { modesOf } from "./modes.js";
import { bestCut } from "./noise.js";

/** A time at one level. Events may stand on it. */
export interface LevelStay extends BinRange {
  level: number;
}

interface Block extends LevelStay {
  /** The level of the mode that it belongs to. */
  mode: number;
}

const MAX_BLOCKS = 512;
/** A block's level is the median of this many means, so that short pulses do not move it. */
const MEANS_PER_BLOCK = 7;
const MIN_RUN_BLOCKS = 3;
/** A level lasts if one stay takes this share of the time at rest. */
const LASTING_SHARE = 0.1;
/** Less will do at an end of the recording, and where such stays fill `STEPS_SHARE` of it, as in a test of all modes. */
const SHORT_SHARE = 0.02;
const STEPS_SHARE = 0.5;
/** A lower level also lasts if its stays add up to this share. */
const OFTEN_SHARE = 0.15;
/** A supply takes milliseconds to settle after an event. */
const MIN_STAY_S = 10e-3;
/** Its blocks may spread over this share of its distance from the baseline. */
const MAX_SPREAD = 0.5;
/** The baseline is the lowest level with this share of the time at rest, or else with half the time of the longest. */
const BASELINE_SHARE = 1 / 3;
/** It separates levels that differ by about 5 %. */
const MIN_BANDWIDTH = 0.011;
/** A recurring higher level is an activity if it adds this share of what the largest activity adds. */
const ACTIVITY_SHARE = 0.25;

export function baselineOf<T extends { level: number }>(levels: readonly T[], timeOf: (level: T) => number): T {
  const times = levels.map(timeOf);
  const longest = Math.max(...times);
  const needed = longest >= BASELINE_SHARE * sum(times) ? BASELINE_SHARE * sum(times) : longest / 2;
  return levels.toSorted((a, b) => a.level - b.level).find((one) => timeOf(one) >= needed) as T;
}

/** Blocks with equal shares of the time at rest. Together they cover `span`. */
export function blocksOf(values: Float32Array, busy: Uint8Array, span: BinRange): Block[] {
  const resting = lengthOf(span) - sumOver(busy, span);
  const perMean = Math.ceil(resting / MAX_BLOCKS / MEANS_PER_BLOCK);
  const blocks: Block[] = [];
  let [from, count, total] = [span.from, 0, 0];
  let means: number[] = [];
  for (let index = span.from; index < span.to; index++) {
    if (busy[index]) continue;
    total += values[index] as number;
    if (++count < perMean) continue;
    means.push(total / count);
    count = 0;
    total = 0;
    if (means.length < MEANS_PER_BLOCK) continue;
    blocks.push({ from, to: index + 1, level: median(means), mode: 0 });
    [from, means] = [index + 1, []];
  }
  const last = blocks.at(-1);
  if (last) last.to = span.to;
  return last
    ? blocks
    : [{ ...span, level: median(means.length > 0 ? means : values.subarray(from, span.to)), mode: 0 }];
}

function assignModes(blocks: readonly Block[]): void {
  const levels = blocks.map(({ level }) => level);
  const noise =
    blocks.length > 1 ? median(levels.slice(1).map((level, index) => Math.abs(level - at(levels, index)))) : 0;
  // Logarithmic, but linear where the noise is more than the bandwidth.
  const scale = Math.max(noise / MIN_BANDWIDTH, 1e-7);
  const smoothed = (index: number): number => median(levels.slice(Math.max(0, index - 2), index + 3));
  for (const members of modesOf(range(blocks.length), (index) => Math.asinh(smoothed(index) / scale), MIN_BANDWIDTH)) {
    const mode = median(members.map((index) => at(levels, index)));
    for (const index of members) at(blocks, index).mode = mode;
  }
}

function runsOfModes(blocks: readonly Block[]): Block[][] {
  const runs: Block[][] = [];
  for (const block of blocks) {
    const last = runs.at(-1);
    if (last?.[0]?.mode === block.mode) last.push(block);
    else runs.push([block]);
  }
  return runs;
}

/** A tail or a slow swing passes through levels, and stays at none. */
function isLevel(run: readonly Block[], baseline: number): boolean {
  const levels = run.map(({ level }) => level);
  return quantile(levels, 0.9) - quantile(levels, 0.1) < MAX_SPREAD * Math.abs(at(run, 0).mode - baseline);
}

/** The modes that are states. The blocks of higher ones that are not are marked as busy. */
function lastingModes(
  values: Float32Array,
  busy: Uint8Array,
  blocks: readonly Block[],
  span: BinRange,
  minBins: number,
): Set<number> {
  const runs = runsOfModes(blocks);
  const modes = [...new Set(blocks.map(({ mode }) => mode))].map((level) => ({
    level,
    runs: runs.filter((run) => at(run, 0).mode === level),
  }));
  const baseline = baselineOf(modes, (mode) => mode.runs.flat().length).level;
  if (modes.length === 1) return new Set([baseline]);
  const restPerBlock = (lengthOf(span) - sumOver(busy, span)) / blocks.length;
  const restCharge = restPerBlock * sum(blocks.map(({ level }) => level - baseline));
  const busyCharge = sumOver(values, span) - baseline * lengthOf(span) - restCharge;
  const isAtEnd = (run: Block[]): boolean => run === runs[0] || run === runs.at(-1);
  const isStay = (run: Block[]): boolean =>
    run.length >= Math.max(MIN_RUN_BLOCKS, SHORT_SHARE * blocks.length) &&
    run.length * restPerBlock >= minBins &&
    isLevel(run, baseline);
  const once = modes.flatMap((mode) => (mode.runs.length === 1 ? mode.runs.filter(isStay) : []));
  const areSteps = once.flat().length >= STEPS_SHARE * blocks.length;
  const lasts = (run: Block[]): boolean =>
    isStay(run) && (areSteps || isAtEnd(run) || run.length >= LASTING_SHARE * blocks.length);
  const states = modes.filter(({ level, runs: own }) => {
    const recurs = own.filter((run) => run.length >= MIN_RUN_BLOCKS && !isAtEnd(run)).length > 1;
    const added = (level - baseline) * own.flat().length * restPerBlock;
    const isOftenLower = level < baseline && recurs && own.flat().length > OFTEN_SHARE * blocks.length;
    const isActivity = recurs && added > Math.max(0, ACTIVITY_SHARE * busyCharge);
    return level === baseline || isOftenLower || (own.some(lasts) && !isActivity);
  });
  const lasting = new Set(states.map(({ level }) => level));
  const highest = Math.max(...lasting);
  for (const run of runs) {
    if (run.length >= MIN_RUN_BLOCKS && at(run, 0).mode > highest) busy.fill(1, at(run, 0).from, run.at(-1)?.to);
  }
  return lasting;
}

/** An event between two levels counts to the first. */
function staysIn(values: Float32Array, busy: Uint8Array, span: BinRange, minBins: number): LevelStay[] {
  const blocks = blocksOf(values, busy, span);
  assignModes(blocks);
  const lasting = lastingModes(values, busy, blocks, span, minBins);
  const ofStates = runsOfModes(blocks).filter((run) => lasting.has(at(run, 0).mode));
  const long = ofStates.filter((run) => run.length >= MIN_RUN_BLOCKS);
  const runs = runsOfModes((long.length > 0 ? long : ofStates).flat());
  const stays = runs.map((run): LevelStay => ({ ...span, level: at(run, 0).mode }));
  stays.slice(1).forEach((later, index) => {
    const [earlier, before, after] = [at(stays, index), at(runs, index), at(runs, index + 1)];
    const window = { from: Math.max(earlier.from, (before.at(-1) as Block).from), to: at(after, 0).to };
    const isLikeEarlier = (value: number): number => Math.abs(value - later.level) - Math.abs(value - earlier.level);
    earlier.to = bestCut(window, (bin) => (busy[bin] ? 0 : isLikeEarlier(values[bin] as number)));
    later.from = earlier.to;
  });
  return stays.filter((stay) => lengthOf(stay) > 0);
}

/** The stays that cover `span`. It marks in `busy` what is plainly not at rest. */
export function findLevels(bins: CurrentBins, busy: Uint8Array, span: BinRange, step: number): LevelStay[] {
  const { values, width_s } = bins;
  markBusy(values.subarray(span.from, span.to), busy.subarray(span.from, span.to), step);
  const stays: LevelStay[] = [];
  let from = span.from;
  for (const raised of [...busyStates(values, busy, span, step), { from: span.to, to: span.to }]) {
    if (raised.from > from) stays.push(...staysIn(values, busy, { from, to: raised.from }, MIN_STAY_S / width_s));
    if (lengthOf(raised) > 0) stays.push(...findLevels(bins, busy, raised, step));
    from = raised.to;
  }
  return stays;
}

/** The same, where all that exceeds a threshold is busy. It is undefined if that is everything. */
export function levelsBelow(
  { values, width_s }: CurrentBins,
  busy: Uint8Array,
  span: BinRange,
  threshold_A: number,
): LevelStay[] | undefined {
  for (let index = span.from; index < span.to; index++) busy[index] = Number((values[index] as number) > threshold_A);
  return sumOver(busy, span) < lengthOf(span) ? staysIn(values, busy, span, MIN_STAY_S / width_s) : undefined;
}

/** The level of a state whose stays are known. It marks `busy` too. */
export function levelOf(values: Float32Array, busy: Uint8Array, step: number): number {
  markBusy(values, busy, step);
  return median(blocksOf(values, busy, { from: 0, to: values.length }).map(({ level }) => level));
}
