import { at, unique } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { formatCount } from "../../core/units.js";
import { fitClock } from "./clock/fit.js";
import type { LogPiece } from "./match/pieces.js";
import type { TimedStep } from "./replay.js";
import { warn } from "./warnings.js";

/** In standard deviations: pieces that are closer than this at their border lie on one clock. */
const AGREEING = 4;
const [MAX_APART, MAX_ALONE] = [2, 4];

/** How much later the second piece lies than the first one's map would have it, and the variance of that. */
function offsetBetween(
  earlier: LogPiece | undefined,
  later: LogPiece,
): { offset_s: number; variance: number } | undefined {
  const { start_s, epoch } = at(later.steps, 0).time;
  if (!earlier || at(earlier.steps, 0).time.epoch !== epoch) return undefined;
  if (earlier.marker?.channel !== later.marker?.channel) return undefined;
  const [expected, found] = [earlier.fit.map.at(start_s), later.fit.map.at(start_s)];
  const variance = expected.variance + found.variance + at(later.fit.used, 0).variance;
  return { offset_s: found.meter_s - expected.meter_s, variance };
}

function joined(earlier: LogPiece, later: LogPiece, steps: readonly TimedStep[]): LogPiece {
  const [from, to] = [at(earlier.steps, 0).event, at(later.steps, later.steps.length - 1).event];
  const points = [...earlier.points, ...later.points];
  const piece = {
    ...earlier,
    steps: steps.filter(({ event }) => event >= from && event <= to),
    points,
    fit: fitClock(points),
  };
  if (!earlier.marker || !later.marker) return piece;
  const pulses = new Map([...earlier.marker.pulses, ...later.marker.pulses]);
  const taken = new Set([...pulses.values()].map(({ on }) => on));
  // Each search has made its own pulses, from the same toggles.
  const strays = new Map([...earlier.marker.stray, ...later.marker.stray].map((pulse) => [pulse.on, pulse]));
  const stray = [...strays.values()].filter(({ on }) => !taken.has(on));
  return { ...piece, marker: { ...earlier.marker, pulses, stray } };
}

/** A track that is lost for a moment is cut like one at a jump. Its pieces turn out to lie on one clock. */
function rejoined(pieces: readonly LogPiece[], steps: readonly TimedStep[]): LogPiece[] {
  const result: LogPiece[] = [];
  for (const piece of pieces) {
    const border = offsetBetween(result.at(-1), piece);
    const goesOn = border && border.offset_s ** 2 < AGREEING ** 2 * border.variance;
    result.push(goesOn ? joined(result.pop() as LogPiece, piece, steps) : piece);
  }
  return result;
}

/** The first of the seen events that has the next close by. One that stands alone at a jump may be chance. */
function firstReliable(events: readonly number[]): number {
  const isClose = (event: number, index: number): boolean =>
    Math.abs((events[index + 1] ?? event) - event) <= MAX_APART;
  return events.slice(0, MAX_ALONE).find(isClose) ?? at(events, 0);
}

/**
 * Warns where one clock jumps against the other. The pieces end before the last call that was seen on either side: the
 * trace may have lost time right beside it, and without a marker it may have been matched by chance.
 */
export function clearOfJumps(found: readonly LogPiece[], all: readonly TimedStep[], observer: Observer): LogPiece[] {
  const pieces = rejoined(found, all);
  const jumps = pieces.map((piece, index) => offsetBetween(pieces[index - 1], piece)?.offset_s);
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
    const from = isUnsafe(jumps[index]) ? firstReliable(seen) : 0;
    const to = isUnsafe(jumps[index + 1]) ? firstReliable(seen.toReversed()) : Number.POSITIVE_INFINITY;
    const steps = piece.steps.filter(({ event }) => event > from && event < to);
    return steps.length > 0 ? { ...piece, steps } : piece;
  });
}
