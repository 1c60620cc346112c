import { at, groupBy } from "../../../core/arrays.js";
import { mean, sum } from "../../../core/statistics.js";
import type { TimeSpan } from "../../trace/types.js";
import { type ClockFit, fitClock } from "../clock/fit.js";
import type { TimedStep } from "../replay.js";
import type { Finder, MatchedStretch } from "./stretch.js";
import { MAX_RATE_ERROR } from "./tracker.js";

/** A stretch of the log with a map of its own. */
export interface LogPiece extends MatchedStretch {
  fit: ClockFit;
}

export interface LogPieces {
  /** In the log's order. */
  pieces: LogPiece[];
  /** Whether some stretch fits the trace in more than one place. */
  ambiguous: boolean;
}

/** The variance that a clock's rate gains in a second. An RC oscillator that warms up stays within the first. */
const [USUAL_WANDER, HIGH_WANDER] = [1e-6, 1e-4];
/** A track that matches this share of the calls has not slipped. */
const MIN_MATCHED_SHARE = 0.85;
const FAR_BETTER = 1.05;
const MAX_SEARCHES = 200;
/** If the best of a stretch is less than this share of it, the rest is not searched: the log is another run's. */
const MIN_FOUND_SHARE = 0.1;

export function longestOf<Piece extends LogPiece>(pieces: readonly Piece[]): Piece {
  return pieces.reduce((a, b) => (b.steps.length > a.steps.length ? b : a));
}

/** How much faster the board's clock runs than the meter's. */
export function rateErrorOf({ steps, fit: { map, used } }: LogPiece): number {
  const from_s = at(used, 0).board_s;
  const to_s = used.length > 1 ? at(used, used.length - 1).board_s : at(steps, steps.length - 1).time.end_s;
  return to_s > from_s ? (to_s - from_s) / (map.at(to_s).meter_s - map.at(from_s).meter_s) - 1 : 0;
}

/** The time that the pieces before and after a stretch leave for it. */
function roomFor(steps: readonly TimedStep[], pieces: readonly LogPiece[], whole: TimeSpan): TimeSpan {
  const { event } = at(steps, 0);
  const before = pieces.findLast((piece) => at(piece.steps, 0).event < event);
  const after = pieces.find((piece) => at(piece.steps, 0).event > event);
  return {
    from_s: before ? before.fit.map.at(at(before.steps, before.steps.length - 1).time.end_s).meter_s : whole.from_s,
    to_s: after ? after.fit.map.at(at(after.steps, 0).time.start_s).meter_s : whole.to_s,
  };
}

/** Without the events that would lie on top of another piece's, since the trace has lost the time that held them. */
function within(piece: LogPiece, room: TimeSpan, whole: TimeSpan): LogPiece {
  const fits = ({ time }: TimedStep): boolean =>
    (room.from_s === whole.from_s || piece.fit.map.at(time.start_s).meter_s > room.from_s) &&
    (room.to_s === whole.to_s || piece.fit.map.at(time.end_s).meter_s < room.to_s);
  return { ...piece, steps: piece.steps.filter(fits) };
}

async function findPiece(steps: TimedStep[], span: TimeSpan, finders: readonly Finder[]): Promise<LogPiece | boolean> {
  let ambiguous = false;
  for (const find of finders) {
    const stretch = await find(steps, span);
    ambiguous ||= stretch?.ambiguous === true;
    if (!stretch || stretch.ambiguous || stretch.steps.length < MIN_FOUND_SHARE * steps.length) continue;
    const piece = { ...stretch, fit: fitClock(stretch.points) };
    if (Math.abs(rateErrorOf(piece)) <= MAX_RATE_ERROR) return piece;
  }
  return ambiguous;
}

/**
 * Finds each epoch of the board's clock, and then what is left of it where the clock jumped or the marker failed. The
 * longest goes first, since firmware that restarts repeats itself, and a short start would fit the long run's start too.
 */
async function searchPieces(
  steps: readonly TimedStep[],
  whole: TimeSpan,
  finders: readonly Finder[],
): Promise<LogPieces> {
  const result: LogPieces = { pieces: [], ambiguous: false };
  const open = [...groupBy(steps, ({ time }) => time.epoch).values()];
  for (let searches = 0; open.length > 0 && searches < MAX_SEARCHES; searches++) {
    const stretch = open.sort((a, b) => a.length - b.length).pop() ?? [];
    if (!stretch.some(({ kind }) => kind === "call")) continue;
    const room = roomFor(stretch, result.pieces, whole);
    const found = await findPiece(stretch, room, finders);
    if (typeof found === "boolean") {
      result.ambiguous ||= found;
      continue;
    }
    const piece = within(found, room, whole);
    if (piece.steps.length === 0) continue;
    result.pieces = [...result.pieces, piece].sort((a, b) => at(a.steps, 0).event - at(b.steps, 0).event);
    const first = stretch.indexOf(at(piece.steps, 0));
    open.push(stretch.slice(0, first), stretch.slice(first + piece.steps.length));
  }
  return result;
}

/** Whether there is just one piece for each epoch and anchor. */
function isUnbroken({ pieces }: LogPieces): boolean {
  const kinds = new Set(pieces.map((piece) => `${at(piece.steps, 0).time.epoch} ${piece.marker?.channel}`));
  return kinds.size === pieces.length;
}

/** The share of the calls that the pieces' maps rest on. */
export function shareMatched(pieces: readonly LogPiece[], steps: readonly TimedStep[]): number {
  const matched = new Set(pieces.flatMap(({ fit }) => fit.used.map(({ event }) => event)));
  return mean(steps.filter(({ kind }) => kind === "call").map(({ event }) => Number(matched.has(event))));
}

/**
 * Where a clock swings faster than was allowed for, its track breaks, or slips and misses many calls. Such a track is
 * followed again more loosely, and replaced if that is sound and scores higher.
 */
export async function findPieces(
  steps: readonly TimedStep[],
  whole: TimeSpan,
  findersFor: (wander: number) => Finder[],
): Promise<LogPieces> {
  const usual = await searchPieces(steps, whole, findersFor(USUAL_WANDER));
  const matched = shareMatched(usual.pieces, steps);
  if (usual.pieces.length === 0 || (isUnbroken(usual) && matched >= MIN_MATCHED_SHARE)) return usual;
  const unsteady = await searchPieces(steps, whole, findersFor(HIGH_WANDER));
  const scoreOf = ({ pieces }: LogPieces): number => sum(pieces.map(({ score }) => score));
  const isSound = isUnbroken(unsteady) && shareMatched(unsteady.pieces, steps) >= Math.min(matched, MIN_MATCHED_SHARE);
  return isSound && scoreOf(unsteady) > FAR_BETTER * scoreOf(usual) ? unsteady : usual;
}
