// The timelines of firmware that lights an LED for a second before the benchmark, and twice after it.
import * as z from "zod";
import { at, range } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import { checkShape } from "../../../core/json.js";
import type { BoardTime } from "../../../device/firmware/events.js";
import type { RepetitionTimeline } from "./timeline.js";
import type { FirmwareImage } from "./types.js";

const PULSE_S = 1;
const PAUSE_S = 0.25;
/** dfatool takes a pulse for one if it lasts 0.7 to 1.3 s. */
const PULSE_TOLERANCE_S = 0.3;
const LONGEST_BLIP_S = 0.05;
/** The pin gives a blip as the LED goes on, and another as it goes off. */
const EDGES_A_PULSE = 4;

export function storedDuration(list: ReadonlyArray<number | undefined>, repetition: number, what: string): number {
  const duration_s = list[repetition];
  if (duration_s === undefined) throw new WattomataError(`the duration of ${what} is not stored`);
  return duration_s;
}

/** By the board's timer, from the end of the first pulse. The pulses' lengths are only nominal. */
export function timerTimeline({ visits, startOffsets_s }: FirmwareImage, repetition: number): RepetitionTimeline {
  let now_s = startOffsets_s[repetition] ?? PAUSE_S;
  const calls = visits.map(({ name, destination, durations_s, stays_s }, index): BoardTime => {
    const time = { start_s: now_s, end_s: now_s + storedDuration(durations_s, repetition, name) };
    // The very last stay is stored once, however many repetitions ran.
    const stored = index === visits.length - 1 ? Math.min(repetition, stays_s.length - 1) : repetition;
    now_s = time.end_s + storedDuration(stays_s, stored, destination);
    return time;
  });
  const pulses = [-PULSE_S, now_s, now_s + PULSE_S + PAUSE_S].map((start_s) => ({ start_s, end_s: start_s + PULSE_S }));
  return { calls, end_s: now_s, pulses, startIsGuessed: startOffsets_s[repetition] === undefined };
}

/**
 * By a logic analyser's edges. Stray ones at either end are skipped by finding three pulses around the right number of
 * edges, and not by long pauses, which a state may make too.
 */
export function logicTimeline(json: unknown, callCount: number): RepetitionTimeline {
  const { timestamps: edges } = checkShape(
    z.object({ timestamps: z.array(z.number()) }),
    json,
    "the logic analyser's log",
  );
  const between = (from: number, to: number): number => at(edges, to) - at(edges, from);
  const isPulse = (first: number): boolean =>
    Math.abs(between(first, first + 2) - PULSE_S) < PULSE_TOLERANCE_S &&
    Math.max(between(first, first + 1), between(first + 2, first + 3)) < LONGEST_BLIP_S;
  const pulseOffsets = [0, EDGES_A_PULSE + 2 * callCount, 2 * EDGES_A_PULSE + 2 * callCount];
  const first = range(edges.length).find((start) => pulseOffsets.every((offset) => isPulse(start + offset)));
  if (first === undefined) {
    throw new WattomataError(
      `the logic analyser's ${edges.length} edges are not three LED pulses around ${callCount} calls`,
    );
  }
  const stretch = (from: number, to: number): BoardTime => ({
    start_s: at(edges, first + from),
    end_s: at(edges, first + to),
  });
  const pulses = pulseOffsets.map((offset) => stretch(offset, offset + 2));
  const calls = range(callCount).map((call) => stretch(EDGES_A_PULSE + 2 * call, EDGES_A_PULSE + 2 * call + 1));
  return { calls, end_s: at(pulses, 1).start_s, pulses };
}
