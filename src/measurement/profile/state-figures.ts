// Each state's current, from the time in which no event runs.
import { at } from "../../core/arrays.js";
import { sum } from "../../core/statistics.js";
import type { RunningEvents, StateLevels } from "./attribution.js";
import type { Placed } from "./placed.js";
import type { ProfileState, QuietTime } from "./types.js";

/** A state's quiet time is cut into about this many batches, whose scatter gives its error (batch means). */
export const BATCHES = 16;

interface Quiet {
  pieces: number[];
  /** How often an event or another state broke it. */
  breaks: number;
  measured_s: number;
}

/** With enough events, a batch ends at one, so that each holds whole cycles. */
function batchesOf({ pieces }: RunningEvents, quiet: Quiet): QuietTime[] {
  const size_s = sum(quiet.pieces.map((piece) => at(pieces.measured_s, piece))) / BATCHES;
  const batches: QuietTime[] = [];
  quiet.pieces.forEach((piece, index) => {
    const mayEnd = quiet.breaks < BATCHES / 2 || quiet.pieces[index - 1] !== piece - 1;
    let batch = batches.at(-1);
    if (!batch || (mayEnd && batch.duration_s >= 0.99 * size_s)) {
      batch = { start_s: at(pieces.times_s, piece), duration_s: 0, charge_C: 0, energy_J: 0 };
      batches.push(batch);
    }
    batch.duration_s += at(pieces.measured_s, piece);
    batch.charge_C += at(pieces.charge_C, piece);
    batch.energy_J += at(pieces.energy_J, piece);
  });
  return batches;
}

/** The standard error of a ratio of sums. */
function errorOf(batches: readonly QuietTime[], mean_A: number, quiet_s: number): number {
  if (batches.length < 2) return 0;
  const squares = sum(batches.map(({ charge_C, duration_s }) => (charge_C - mean_A * duration_s) ** 2));
  return Math.sqrt((squares * batches.length) / (batches.length - 1)) / quiet_s;
}

export function stateFigures(
  coverage: RunningEvents,
  { spans, states }: Placed,
): StateLevels & { states: ProfileState[] } {
  const { pieces } = coverage;
  const names = [...new Set(spans.map(({ state }) => state))];
  const numbers = new Map(names.map((name, index) => [name, index]));
  const stateAt = new Int32Array(pieces.count);
  for (const { state, start_s, end_s } of spans)
    stateAt.fill(numbers.get(state) as number, pieces.indexOf(start_s), pieces.indexOf(end_s));
  const quiet = names.map((): Quiet => ({ pieces: [], breaks: 0, measured_s: 0 }));
  coverage.forEach((piece, running) => {
    const own = at(quiet, at(stateAt, piece));
    own.measured_s += at(pieces.measured_s, piece);
    if (running.length > 0 || !(at(pieces.measured_s, piece) > 0)) return;
    if (own.pieces.at(-1) !== piece - 1) own.breaks++;
    own.pieces.push(piece);
  });
  const meanVoltage = pieces.voltSeconds / sum(pieces.measured_s);
  const figures = names.map((name, index): ProfileState => {
    const { kind = "level", level_A = 0, refresh_pulses } = states.get(name) ?? {};
    const batches = batchesOf(coverage, at(quiet, index));
    const [quiet_s, duration_s] = [sum(batches.map((batch) => batch.duration_s)), at(quiet, index).measured_s];
    // A region may cover all of a state, or all but a few samples.
    const isMeasured = quiet_s > 0 && (quiet_s > 1e-3 * duration_s || !Number.isFinite(level_A));
    const current_A = isMeasured
      ? sum(batches.map(({ charge_C }) => charge_C)) / quiet_s
      : Number.isFinite(level_A)
        ? level_A
        : 0;
    const power_W = isMeasured ? sum(batches.map(({ energy_J }) => energy_J)) / quiet_s : current_A * meanVoltage;
    return {
      name,
      kind,
      duration_s,
      mean_current_A: current_A,
      current_error_A: isMeasured ? errorOf(batches, current_A, quiet_s) : 0,
      charge_C: current_A * duration_s,
      energy_J: power_W * duration_s,
      ...(refresh_pulses && { refresh_pulses }),
      spans: spans
        .filter(({ state }) => state === name)
        .map(({ start_s, end_s }) => ({ start_s, duration_s: end_s - start_s })),
      quiet: isMeasured ? batches : [],
    };
  });
  const powers = figures.map(({ energy_J, duration_s }) => energy_J / duration_s || 0);
  return {
    states: figures.filter(({ duration_s }) => duration_s > 0),
    currentAt: (piece) => at(figures, stateAt[piece] as number).mean_current_A,
    powerAt: (piece) => powers[stateAt[piece] as number] as number,
  };
}
