import type { ByteSource } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import type { KnownWarning, Observer } from "../../../core/observer.js";
import { openTrace } from "../../trace/open.js";
import type { Trace } from "../../trace/types.js";
import { barcodeTimeline } from "./barcode/timeline.js";
import { logicTimeline, storedDuration, timerTimeline } from "./led-pulses.js";
import type { ArchiveMembers } from "./members.js";
import { readMimosa, TRIGGER_CHANNEL, TRIGGER_PADDING_S } from "./mimosa/recording.js";
import type { RepetitionTimeline } from "./timeline.js";
import type { Benchmark, FirmwareImage, Repetition } from "./types.js";

/** What was measured in one repetition, and when its calls were made. */
export type MeasuredRepetition = Pick<Repetition, "trace" | "marker" | "onMeterClock" | "padding_s"> & {
  timeline: RepetitionTimeline;
};

export interface ArchiveRun {
  benchmark: Benchmark;
  part: FirmwareImage;
  /** From 0. Lists in the archive go by it, whether or not the repetitions before it are valid. */
  repetition: number;
}

const ON_BOARD_CLOCK = { onMeterClock: false, padding_s: 0 };

/** Without a meter only the calls' durations are known, so the calls are laid end to end. */
export function measuredWithoutMeter({ part, repetition }: ArchiveRun): MeasuredRepetition {
  let end_s = 0;
  const calls = part.visits.map(({ name, durations_s }) => {
    const start_s = end_s;
    end_s += storedDuration(durations_s, repetition, name);
    return { start_s, end_s };
  });
  return { ...ON_BOARD_CLOCK, timeline: { calls, end_s, pulses: [] } };
}

/** The board's timer stands in for a logic analyser's log that is missing or has lost edges. */
function analyserTimeline(
  { part, repetition }: ArchiveRun,
  members: ArchiveMembers,
  file: string,
  observer: Observer,
): RepetitionTimeline {
  try {
    const log = members.json(part.files[repetition]?.find((name) => name.endsWith(".json")) ?? "");
    if (log === undefined) throw new WattomataError("the logic analyser's log is missing");
    return logicTimeline(log, part.visits.length);
  } catch (error) {
    if (!(error instanceof WattomataError) || part.visits.some(({ stays_s }) => stays_s.length === 0)) throw error;
    const message = `${error.reason}; the board's timer places the calls instead`;
    const warning: KnownWarning = {
      code: "logic-log-unusable",
      message,
      place: { file },
      nextStep: "Check the analyser's wire and its sample rate.",
    };
    observer.warn(warning);
    return timerTimeline(part, repetition);
  }
}

/** dfatool measures the first slot of a Keysight supply, at the benchmark's own voltage. */
function openRecorded(
  source: ByteSource,
  name: string,
  { voltage_V }: FirmwareImage,
  observer: Observer,
): Promise<Trace> {
  return openTrace(source, name.includes(".dlog") ? { voltage_V, columns: new Map([["slot1", "A"]]) } : {}, observer);
}

/** It throws if the repetition is invalid. */
export async function measuredByMeter(
  run: ArchiveRun,
  { name, source }: { name: string; source: ByteSource },
  members: ArchiveMembers,
  observer: Observer,
): Promise<MeasuredRepetition> {
  const { benchmark, part, repetition } = run;
  if (benchmark.method === "MIMOSA trigger") {
    const { voltage_V, shunt_Ohm, visits } = part;
    if (!voltage_V || !shunt_Ohm) throw new WattomataError("MIMOSA's voltage or shunt is not stored");
    const recorded = await readMimosa(source, { voltage_V, shunt_Ohm }, visits, benchmark.sleep_s);
    return { ...recorded, marker: TRIGGER_CHANNEL, onMeterClock: true, padding_s: TRIGGER_PADDING_S };
  }
  const trace = await openRecorded(source, name, part, observer);
  if (benchmark.method === "barcode") {
    return {
      trace,
      timeline: await barcodeTimeline(trace, benchmark, part, repetition),
      onMeterClock: true,
      padding_s: 0,
    };
  }
  const timeline =
    benchmark.method === "timer"
      ? timerTimeline(part, repetition)
      : analyserTimeline(run, members, source.name, observer);
  return { ...ON_BOARD_CLOCK, trace, timeline };
}
