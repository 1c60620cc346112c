import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { keepingWarnings, type Observer, silent } from "../../core/observer.js";
import { median, sum } from "../../core/statistics.js";
import { formatCount, formatPercent, formatQuantity } from "../../core/units.js";
import { type IntervalPlacement, placeNamed } from "../segment/place-intervals.js";
import type { Trace } from "../trace/types.js";
import { MAX_SHIFT_SHARE, showsInCurrent } from "./confirm.js";
import { findOtherPlace } from "./other-place.js";
import { seemsOtherRun } from "./other-run.js";
import { newRun, onArrivalClock, retime, spanOfRun, tickOf } from "./runs.js";
import { snapRegions } from "./snap.js";
import type { LoggedRegions, LogRun } from "./types.js";

/** What a stamp without a unit may count, as a multiple of the milliseconds that it was read as. */
const UNITS: ReadonlyArray<[name: string, factor: number]> = [
  ["milliseconds", 1],
  ["microseconds", 1e-3],
  ["ticks of 32,768 Hz", 1000 / 32_768],
];
/** Each costs a search of the whole trace. */
const MAX_RUNS_ALIGNED = 12;
/** A logger may hold a line back for a second or two, and a meter's samples may arrive a little late. */
const [MAX_LINE_DELAY_S, MAX_SAMPLE_DELAY_S] = [2, 0.25];

const UNALIGNED =
  "Check that both come from the same run, and that several regions show in the current. Otherwise use pins, or capture the log with record --uart.";

/** The aligner's refusal comes back as a value, and then its warnings are dropped. */
async function tryPlacing(trace: Trace, run: LogRun, observer: Observer): Promise<IntervalPlacement | WattomataError> {
  const held = keepingWarnings({ ...observer, warn() {} });
  try {
    const placement = await placeNamed(trace, run.regions, ({ activity }) => activity, held);
    for (const warning of held.warnings) observer.warn(warning);
    return placement;
  } catch (error) {
    if (error instanceof WattomataError) return error;
    throw error;
  }
}

function moved(run: LogRun, placement: IntervalPlacement, file: string, observer: Observer): LogRun {
  const { rateError, residual_s } = placement;
  observer.note(
    `Aligned ${file}: rate error ${formatPercent(rateError, 3)}, residual ${formatQuantity(residual_s, "s", 2)}`,
  );
  run.residual_s = residual_s;
  return retime(run, (time_s) => placement.toTrace(time_s).time_s);
}

/** The current shows how late the lines arrived. */
async function placeCaptured(trace: Trace, run: LogRun, file: string, observer: Observer): Promise<LogRun> {
  const placement = await tryPlacing(trace, run, observer);
  if (!(placement instanceof WattomataError)) {
    const delays_s = spanOfRun(run).map((time_s) => time_s - placement.toTrace(time_s).time_s);
    const isPlausible = delays_s.every((delay_s) => delay_s < MAX_LINE_DELAY_S && delay_s > -MAX_SAMPLE_DELAY_S);
    if (isPlausible) return moved(run, placement, file, observer);
  }
  observer.warn({
    code: "log-unconfirmed",
    message:
      "the current does not confirm the log's times, so the regions lie where their lines arrived, which is late",
    place: { file },
    nextStep: "Check that the log belongs to this recording. Mark short regions with a pin.",
  });
  return run;
}

/** The user's word stands, but a log on another clock would give wrong charges and no other sign. */
async function checkOnMeterClock(trace: Trace, run: LogRun, file: string, observer: Observer): Promise<void> {
  if (await showsInCurrent(trace, run.regions)) return;
  const placement = await tryPlacing(trace, run, silent);
  let finding = "the current does not show the regions at the log's times";
  if (!(placement instanceof WattomataError)) {
    const length_s = median(run.regions.map(({ start_s, end_s }) => end_s - start_s));
    const offsets_s = spanOfRun(run).flatMap((log_s) => {
      const { time_s, uncertainty_s } = placement.toTrace(log_s);
      return Math.abs(time_s - log_s) > MAX_SHIFT_SHARE * length_s + 3 * uncertainty_s ? time_s - log_s : [];
    });
    const [offset_s] = offsets_s.sort((a, b) => Math.abs(b) - Math.abs(a));
    if (offset_s === undefined) return;
    const by = `${formatQuantity(Math.abs(offset_s), "s", 3)} ${offset_s > 0 ? "later" : "earlier"}`;
    finding = `the current shows the regions up to ${by} than the log says`;
  }
  observer.warn({
    code: "log-unconfirmed",
    message: `${finding}, so their charges may be wrong`,
    place: { file },
    nextStep: "Check that the log belongs to this recording. Without --on-meter-clock, it is aligned by the current.",
  });
}

async function placeLongest(trace: Trace, log: LoggedRegions, run: LogRun, observer: Observer): Promise<LogRun> {
  let refusal: WattomataError | undefined;
  let applied = 1;
  for (const [name, factor] of log.unitUnknown ? UNITS : UNITS.slice(0, 1)) {
    const step = factor / applied;
    if (step !== 1) for (const one of log.runs) retime(one, (time_s) => time_s * step);
    applied = factor;
    const placement = await tryPlacing(trace, run, observer);
    if (placement instanceof WattomataError) {
      refusal ??= placement;
      continue;
    }
    if (log.unitUnknown) observer.note(`${log.file}: the time stamps have no unit, and fit the trace as ${name}`);
    return moved(run, placement, log.file, observer);
  }
  const { reason, place } = refusal as WattomataError;
  throw new WattomataError(`${reason} (${log.file})`, {
    place,
    nextStep: log.unitUnknown ? "Its time stamps have no unit. Give it, as in --log-unit 10ms." : UNALIGNED,
  });
}

/** Firmware that restarts repeats itself, so a short run may fit a place that a longer one has taken. */
function keepsOrder(run: LogRun, placement: IntervalPlacement, placed: readonly LogRun[]): boolean {
  const [first_s, last_s] = spanOfRun(run).map((time_s) => placement.toTrace(time_s).time_s) as [number, number];
  return placed.every((other) =>
    other.line < run.line ? spanOfRun(other)[1] <= first_s : last_s <= spanOfRun(other)[0],
  );
}

async function placeRuns(trace: Trace, log: LoggedRegions, observer: Observer): Promise<LogRun[]> {
  const [longest, ...others] = log.runs.toSorted((a, b) => b.regions.length - a.regions.length);
  const placed = [await placeLongest(trace, log, longest as LogRun, observer)];
  for (const run of others.slice(0, MAX_RUNS_ALIGNED)) {
    const placement = await tryPlacing(trace, run, observer);
    if (placement instanceof WattomataError || !keepsOrder(run, placement, placed)) continue;
    placed.push(moved(run, placement, log.file, observer));
  }
  const missed = log.runs.filter((run) => !placed.includes(run));
  if (missed.length > 0) {
    const count = sum(missed.map(({ regions }) => regions.length));
    observer.warn({
      code: "log-part-unplaced",
      message: `the log's clock restarts, and ${missed.length} of its ${log.runs.length} parts cannot be found in the trace: ${formatCount(count, "region")} left out`,
      place: { file: log.file, line: at(missed, 0).line },
      nextStep: "No harm if they lie outside the recording. Otherwise let the terminal stamp the lines too.",
      count,
    });
  }
  return placed;
}

async function alignRuns(
  trace: Trace,
  log: LoggedRegions,
  onMeterClock: boolean,
  observer: Observer,
): Promise<LogRun[]> {
  const { file, captured = false, unitUnknown = false } = log;
  const runs = log.runs.filter(({ regions }) => regions.length > 0);
  if (runs.length === 0) return captured || onMeterClock ? log.runs : [];
  const hasArrivals = runs.every(({ arrivals }) => arrivals.length > 0);
  const joins = hasArrivals && (captured || onMeterClock || unitUnknown || runs.length > 1);
  const joined = joins ? [onArrivalClock(runs, unitUnknown)] : runs;
  if (onMeterClock && unitUnknown && !joins) {
    throw new WattomataError("the time stamps have no unit", { place: { file }, nextStep: "Give it: --log-unit 1ms." });
  }
  if (onMeterClock) {
    for (const run of joined) await checkOnMeterClock(trace, run, file, observer);
    return joined;
  }
  if (captured && joined.length === 1) return [await placeCaptured(trace, at(joined, 0), file, observer)];
  return placeRuns(trace, { file, runs: joined, unitUnknown: unitUnknown && !joins }, observer);
}

async function checkOtherPlace(trace: Trace, run: LogRun, file: string, observer: Observer): Promise<void> {
  const other = await findOtherPlace(trace, run.regions);
  if (!other) return;
  const { shift_s, fitsAsPlaced } = other;
  const name = at(run.regions, 0).activity;
  const by = `${formatQuantity(Math.abs(shift_s), "s", 2)} ${shift_s > 0 ? "later" : "earlier"}`;
  if (!fitsAsPlaced) retime(run, (time_s) => time_s + shift_s);
  observer.warn({
    code: "match-uncertain",
    message: fitsAsPlaced
      ? `${name} is put on the strongest burst, but fits the current as well ${by}, so its charge may be another activity's`
      : `${name} is put where the current steps at both of its ends, which is ${by} than the strongest burst`,
    place: { file },
    nextStep: "Check its place in the report. To be sure, give the activity beside it a --region too, or use a pin.",
  });
}

async function checkOtherRun(
  trace: Trace,
  run: LogRun,
  tick_s: number,
  file: string,
  observer: Observer,
): Promise<void> {
  if (!(await seemsOtherRun(trace, run.regions, { residual_s: run.residual_s ?? 0, tick_s }))) return;
  observer.warn({
    code: "match-uncertain",
    message:
      "many regions do not start or end where the current does, though the log's times are precise. If it is the log of another run, charges and arguments are wrong",
    place: { file },
    nextStep: "Check that the log belongs to this recording.",
  });
}

/** Puts a log's runs on the trace's clock. Those without a region cannot be aligned, and are left out. */
export async function placeLog(
  trace: Trace,
  log: LoggedRegions,
  onMeterClock: boolean,
  observer: Observer,
): Promise<LogRun[]> {
  const longest = log.runs.reduce((a, b) => (b.regions.length > a.regions.length ? b : a), newRun(0));
  const lengthOf = (run: LogRun): number => spanOfRun(run)[1] - spanOfRun(run)[0];
  const ticks = lengthOf(longest) / tickOf(longest);
  const aligning = keepingWarnings(observer);
  const runs = await alignRuns(trace, log, onMeterClock, aligning);
  const isUncertain = aligning.warnings.some(({ code }) => code === "match-uncertain");
  // The alignment has moved the regions in place, and may have changed their unit.
  const tick_s = lengthOf(longest) / ticks || 0;
  for (const run of runs.filter(({ residual_s }) => residual_s !== undefined)) {
    if (!isUncertain) await checkOtherRun(trace, run, tick_s, log.file, observer);
    await checkOtherPlace(trace, run, log.file, observer);
  }
  for (const { regions, residual_s } of log.isExact ? [] : runs) {
    if (residual_s !== undefined) await snapRegions(trace, regions, { residual_s, tick_s }, log.file, observer);
  }
  return runs;
}
