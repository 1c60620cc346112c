import { groupBy } from "../../core/arrays.js";
import { median, quantile, weightedMedian } from "../../core/statistics.js";
import { fitClock, type SyncPoint } from "./clock/fit.js";
import { againstMarker, estimateLag } from "./edges/lag.js";
import { seenEdges } from "./edges/refine.js";
import { type LogPiece, longestOf } from "./match/pieces.js";
import { place } from "./match/place.js";
import { type Lag, type PlacedCall, type SurveyedTrace, shifted } from "./placement.js";
import { sampled } from "./statistics.js";

/** A piece with its events on the meter's clock. */
export interface PlacedPiece extends LogPiece {
  events: PlacedCall[];
  /** How much later the events lie than the map says. */
  shift_s: number;
}

/** A marker that places the calls less closely than this share of a sample is helped by the edges in the power. */
const LOOSE_MARKER = 0.15;
const MIN_FOR_OFFSET = 3;
const ROUGH_SAMPLES = 2;
/** So many events with a clear edge make a map, however many others have none. */
const ENOUGH_EVENTS = 2000;

function deviationOf({ events }: PlacedPiece): number {
  return quantile(
    sampled(events).map(({ deviation_s }) => deviation_s),
    0.9,
  );
}

/** Whether the log's times scatter by more than the few samples in which an edge is looked for. */
export function isRough({ jitter_s = 0 }: Pick<LogPiece, "jitter_s">, period_s: number): boolean {
  return jitter_s > ROUGH_SAMPLES * period_s;
}

/** The edges do not help a marker that is sharp already, nor a log that is rougher than the samples. */
function gainsByEdges(piece: PlacedPiece, period_s: number): boolean {
  if (!piece.marker) return !isRough(piece, period_s);
  return deviationOf(piece) > LOOSE_MARKER * period_s && piece.fit.scatter <= period_s ** 2 / 12;
}

/**
 * Without a marker only the seen edges are known, and the true ones lie one time constant before them. A marker may
 * show a further delay, if it is sharp enough.
 */
function trueLag(seen: Lag, piece: PlacedPiece, period_s: number): Lag {
  const deviation_s = deviationOf(piece);
  const isLoose = deviation_s > LOOSE_MARKER * period_s && Math.abs(seen.delay_s - seen.decay_s) < 3 * deviation_s;
  return !piece.marker || isLoose ? { ...seen, delay_s: seen.decay_s } : seen;
}

/**
 * A load that ramps up or trails off has its steps well inside its call. Each kind of edge that lies apart from the
 * others is moved to them. The rough map has a vote too, which decides between a late start and an early end.
 */
function withoutOffsets({ fit: { map } }: LogPiece, seen: readonly SyncPoint[], period_s: number): SyncPoint[] {
  const groups = [...groupBy(seen, ({ group }) => group).values()].map((points) => ({
    points,
    weight: points.length,
    value: median(sampled(points).map(({ board_s, meter_s }) => meter_s - map.at(board_s).meter_s)),
  }));
  const rough = { value: 0, weight: Math.max(0, ...groups.map(({ weight }) => weight)) / 2 };
  const common_s = weightedMedian([...groups, rough]) ?? 0;
  return groups.flatMap(({ points, value }) => {
    if (points.length < MIN_FOR_OFFSET || Math.abs(value - common_s) <= period_s) return points;
    return points.map((point) => ({ ...point, meter_s: point.meter_s - value + common_s }));
  });
}

/** The piece with edges that are measured within a sample: in place of rough changes, or beside a marker's pulses. */
function withEdges(piece: LogPiece, seen: readonly SyncPoint[], { delay_s }: Lag): LogPiece {
  const early = (point: SyncPoint): SyncPoint => ({ ...point, meter_s: point.meter_s - delay_s });
  const events = (points: readonly SyncPoint[]): number => new Set(points.map(({ event }) => event)).size;
  const isEnough = seen.length > 1 && events(seen) >= Math.min(events(piece.fit.used) / 2, ENOUGH_EVENTS);
  const points = piece.marker ? [...piece.points, ...seen.map(early)] : (isEnough ? seen : piece.points).map(early);
  return { ...piece, fit: fitClock(points) };
}

/** Finds the lag in the longest piece, and places the events of all to a fraction of a sample. */
export async function refinePlacement(
  recording: SurveyedTrace,
  pieces: readonly LogPiece[],
  logJitter_s: number,
): Promise<{ pieces: PlacedPiece[]; lag: Lag }> {
  const { period_s } = recording.survey;
  const placed = (piece: LogPiece): PlacedPiece => ({
    ...piece,
    events: place(piece, logJitter_s, period_s),
    shift_s: 0,
  });
  const byEdges = async (rough: PlacedPiece, lag: Lag, delay_s: number): Promise<PlacedPiece> => {
    const seen = await seenEdges(recording, rough.events, { ...lag, delay_s });
    return placed(withEdges(rough, rough.marker ? seen : withoutOffsets(rough, seen, period_s), lag));
  };

  const longest = longestOf(pieces);
  let main = placed(longest);
  let lag = await estimateLag(recording, main.events);
  if (gainsByEdges(main, period_s)) {
    const roughLag = trueLag(lag, main, period_s);
    main = await byEdges(main, roughLag, lag.delay_s);
    // The rough map has blurred the edges, so the lag is fitted again.
    lag = await estimateLag(recording, main.events, roughLag);
    if (!main.marker) {
      main.shift_s = lag.agreement > 0.5 ? lag.delay_s - lag.decay_s : 0;
      main.events = main.events.map((event) => shifted(event, main.shift_s));
      lag.delay_s = lag.decay_s;
    }
  }
  if (main.marker) lag = againstMarker(lag, period_s);
  if (isRough(main, period_s)) {
    // The log's jitter smears the edges as a lag would, so only a longer one is the supply's.
    const decay_s = lag.decay_s > 2 * (main.jitter_s ?? 0) ? lag.decay_s : 0;
    lag = { ...lag, delay_s: decay_s, decay_s };
  }
  const sharp: PlacedPiece[] = [];
  for (const piece of pieces) {
    const rough = piece === longest ? main : placed(piece);
    const isDone = piece === longest || !gainsByEdges(rough, period_s);
    // A map through changes of the power is late already.
    sharp.push(isDone ? rough : await byEdges(rough, lag, piece.marker ? lag.delay_s : 0));
  }
  return { pieces: sharp, lag };
}
