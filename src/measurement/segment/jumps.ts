import { at, unique } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { formatCount } from "../../core/units.js";
import type { LogPiece } from "./match/pieces.js";
import { warn } from "./warnings.js";

const [MAX_APART, MAX_ALONE] = [2, 4];

/** How much later the second piece lies than the first one's map would have it. */
function jumpBetween(earlier: LogPiece | undefined, later: LogPiece): number | undefined {
  const { start_s, epoch } = at(later.steps, 0).time;
  if (!earlier || at(earlier.steps, 0).time.epoch !== epoch) return undefined;
  if (earlier.marker?.channel !== later.marker?.channel) return undefined;
  return later.fit.map.at(start_s).meter_s - earlier.fit.map.at(start_s).meter_s;
}

/** The first of the seen events that has the next close by. One that stands alone at a jump may be chance. */
function firstReliable(events: readonly number[]): number {
  const isClose = (event: number, index: number): boolean =>
    Math.abs((events[index + 1] ?? event) - event) <= MAX_APART;
  return events.slice(0, MAX_ALONE).find(isClose) ?? at(events, 0);
}

/**
 * Warns where one clock jumps against the other. Without a marker, the pieces end at the last call that was surely
 * seen on either side. If the trace has lost time, it may have done so right beside that call, so they end before it.
 */
export function clearOfJumps(pieces: readonly LogPiece[], observer: Observer): LogPiece[] {
  const jumps = pieces.map((piece, index) => jumpBetween(pieces[index - 1], piece));
  const after = pieces.filter((_, index) => jumps[index] !== undefined);
  if (after.length > 0) {
    const where = `${formatCount(after.length, "place")}, first before event ${at(at(after, 0).steps, 0).event}`;
    const nextStep =
      "Check that the board's timer never stops and that the meter loses no samples. The parts are aligned one by one.";
    warn(observer, "clock-restarted", `the board's clock or the meter's jumps in ${where}`, nextStep);
  }
  return pieces.map((piece, index) => {
    const isUnsafe = (jump_s?: number): boolean => jump_s !== undefined && (jump_s < 0 || !piece.marker);
    const seen = unique(piece.fit.used.map(({ event }) => event));
    const kept = (jump_s = 0): number => (jump_s > 0 ? 1 : 0);
    const from = isUnsafe(jumps[index]) ? firstReliable(seen) - kept(jumps[index]) : 0;
    const to = isUnsafe(jumps[index + 1])
      ? firstReliable(seen.toReversed()) + kept(jumps[index + 1])
      : Number.POSITIVE_INFINITY;
    const steps = piece.steps.filter(({ event }) => event > from && event < to);
    return steps.length > 0 ? { ...piece, steps } : piece;
  });
}
