import { WattomataError } from "../../../core/errors.js";
import { type Observer, silent } from "../../../core/observer.js";
import type { Automaton } from "../../../device/automaton/types.js";
import { segmentTrace } from "../segment.js";
import { segmentTimings } from "../timings.js";
import type { Segment, Segmentation } from "../types.js";
import { type ArchiveOptions, readArchive, reportInvalid } from "./read.js";
import type { ListedCall, Repetition } from "./types.js";

export interface SegmentedArchive {
  automaton: Automaton;
  /** The valid ones, part by part. Event numbers and times count within each. */
  repetitions: Segmentation[];
  /** The distinct supply voltages that the archive stores. */
  supplies_V?: number[];
}

/** Takes the marker's padding off a call, with its share of the energy, as dfatool does. */
function withoutPadding(call: Segment, padding_s: number): Segment {
  const share = Math.max(0, 1 - padding_s / call.duration_s);
  const shortened = { ...call, duration_s: call.duration_s * share };
  for (const energy of ["energy_J", "energyAboveBefore_J", "energyAboveAfter_J"] as const) {
    if (call[energy] !== undefined) shortened[energy] = call[energy] * share;
  }
  return shortened;
}

/** The archive's own list of parameters has the last word, since it knows what return values set. */
function asListed({ listed, trace, padding_s }: Repetition, segments: readonly Segment[]): Segment[] {
  return segments.flatMap((segment) => {
    const { parameters, stayUnknown, followsReport } = listed.get(segment.event) as ListedCall;
    if (segment.kind === "state") return stayUnknown || !trace ? [] : { ...segment, parameters };
    const isPadded = padding_s > 0 && segment.phase === undefined;
    const { energyAboveBefore_J, ...call } = isPadded ? withoutPadding(segment, padding_s) : segment;
    return { ...call, parameters, ...(followsReport ? {} : { energyAboveBefore_J }) };
  });
}

/** Cuts each valid repetition of a benchmark of dfatool's, with the same code as any other recording. */
export async function segmentArchive(
  file: string,
  options: ArchiveOptions & { substates?: boolean } = {},
  observer: Observer = silent,
): Promise<SegmentedArchive> {
  const { automaton, repetitions } = await readArchive(file, options, observer);
  const cut = async ({ events, trace, marker, onMeterClock }: Repetition): Promise<Segmentation> => {
    const log = { automaton, events, eventsSource: file };
    if (!trace) return segmentTimings(log, observer);
    return segmentTrace({ ...log, trace, marker, onMeterClock, substates: options.substates }, observer);
  };
  const done: Array<{ part: number; repetition: number; result: Segmentation }> = [];
  const supplies = new Set<number>();
  for await (const run of repetitions()) {
    if (run.trace?.voltage_V !== undefined) supplies.add(run.trace.voltage_V);
    const result = await cut(run).catch((error) => reportInvalid(file, run, error, observer));
    if (result)
      done.push({
        part: run.part,
        repetition: run.repetition,
        result: { ...result, segments: asListed(run, result.segments) },
      });
  }
  if (done.length === 0) {
    throw new WattomataError("no repetition of the benchmark is valid", {
      place: { file },
      nextStep: "The warnings say why.",
    });
  }
  done.sort((a, b) => a.part - b.part || a.repetition - b.repetition);
  return { automaton, repetitions: done.map(({ result }) => result), supplies_V: [...supplies] };
}
