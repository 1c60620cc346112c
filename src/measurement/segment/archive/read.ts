import { at, range } from "../../../core/arrays.js";
import { readAll } from "../../../core/byte-source.js";
import { atPlace, WattomataError } from "../../../core/errors.js";
import { parseJson } from "../../../core/json.js";
import type { KnownWarning } from "../../../core/observer.js";
import { type Observer, silent } from "../../../core/observer.js";
import { decodeText } from "../../../core/text.js";
import { isTar, isText, openInput, type TraceInput } from "../../trace/input.js";
import { automatonOf } from "./automaton.js";
import { resolveParameters } from "./log/parameters.js";
import { benchmarkOfPtalog } from "./log/ptalog.js";
import { benchmarkOfVersion0 } from "./log/version0.js";
import { type ArchiveRun, type MeasuredRepetition, measuredByMeter, measuredWithoutMeter } from "./measured.js";
import { type ArchiveMembers, isRecording, readMembers } from "./members.js";
import { eventsOf } from "./timeline.js";
import type { Archive, ArchiveCall, Benchmark, FirmwareImage, ListedCall, Repetition } from "./types.js";

export interface ArchiveOptions {
  /** It replaces the voltage that the archive stores for MIMOSA or for a Keysight supply. */
  voltage_V?: number;
}

const MAX_JSON_BYTES = 500e6;

/** Makes a warning of an error of ours, since the other repetitions are still good. */
export function reportInvalid(
  file: string,
  which: { part: number; repetition: number },
  error: unknown,
  observer: Observer,
): void {
  if (!(error instanceof WattomataError)) throw error;
  const warning: KnownWarning = {
    code: "repetition-invalid",
    message: `repetition ${which.repetition} of part ${which.part} is left out: ${error.reason}`,
    place: error.place ?? { file },
    nextStep: error.nextStep ?? "Measure again if the other repetitions are too few.",
  };
  observer.warn(warning);
}

async function readBenchmark(input: TraceInput, members: ArchiveMembers | undefined): Promise<Benchmark> {
  const place = { file: input.name };
  const notArchive = (cause: string): WattomataError =>
    new WattomataError(`this is no benchmark of dfatool's: ${cause}`, {
      place,
      nextStep: "Name the .tar or .json file that dfatool wrote.",
    });
  if (!members) {
    if (!isText(input)) throw notArchive("it is neither a tar nor JSON");
    const json = parseJson(decodeText(await readAll(input, MAX_JSON_BYTES), input.name), input.name);
    return atPlace(place, () => benchmarkOfPtalog(json, []));
  }
  const recordings = members.names.filter(isRecording);
  const [ptalog, setup, log] = ["ptalog.json", "setup.json", "DriverLog.json"].map(members.json);
  if (ptalog === undefined && (setup === undefined || log === undefined))
    throw notArchive("it has no ptalog.json, and no setup.json with DriverLog.json");
  if (recordings.length === 0) throw notArchive("it has no .etlog, .dlog or .mim file");
  return atPlace(place, () =>
    ptalog === undefined ? benchmarkOfVersion0(setup, log, recordings) : benchmarkOfPtalog(ptalog, recordings),
  );
}

function repetitionCount({ method }: Benchmark, { files, visits }: FirmwareImage): number {
  if (visits.length === 0) return 0;
  return method === "none"
    ? visits.reduce((max, { durations_s }) => Math.max(max, durations_s.length), 0)
    : files.length;
}

/** Each run with a way to measure it. With a meter they come in the tar's order, so that it is read only once. */
async function* measurements(
  benchmark: Benchmark,
  members: ArchiveMembers | undefined,
  observer: Observer,
): AsyncGenerator<[ArchiveRun, () => Promise<MeasuredRepetition>]> {
  const waiting = new Set(
    benchmark.parts.flatMap((part) =>
      range(repetitionCount(benchmark, part)).map((repetition) => ({ benchmark, part, repetition })),
    ),
  );
  if (!members) {
    for (const run of waiting) yield [run, async () => measuredWithoutMeter(run)];
    return;
  }
  for await (const recording of members.recordings()) {
    const run = [...waiting].find(({ part, repetition }) => part.files[repetition]?.includes(recording.name));
    if (run && waiting.delete(run)) yield [run, () => measuredByMeter(run, recording, members, observer)];
  }
  for (const run of waiting) {
    yield [
      run,
      () => Promise.reject(new WattomataError(`the archive lacks ${run.part.files[run.repetition]?.join(" and ")}`)),
    ];
  }
}

async function* repetitionsOf(
  file: string,
  benchmark: Benchmark,
  members: ArchiveMembers | undefined,
  callNames: ReadonlyMap<ArchiveCall, string>,
  observer: Observer,
): AsyncGenerator<Repetition> {
  const lost = new Set<string>();
  for await (const [{ part, repetition }, measure] of measurements(benchmark, members, observer)) {
    const which = { part: benchmark.parts.indexOf(part) + 1, repetition: repetition + 1 };
    const measured = await measure().catch((error) => reportInvalid(file, which, error, observer));
    if (!measured) continue;
    const { timeline, ...recorded } = measured;
    const { events, numbers } = eventsOf(part.visits, callNames, timeline, benchmark.sleep_s);
    const resolved = resolveParameters(part, repetition, repetitionCount(benchmark, part));
    for (const name of resolved.lost) lost.add(name);
    const listed = part.visits.map(({ stayUnknown }, index): [number, ListedCall] => {
      const followsReport = !timeline.announcements && (part.visits[index - 1]?.endsWalk ?? false);
      return [at(numbers, index), { parameters: at(resolved.parameters, index), stayUnknown, followsReport }];
    });
    yield { ...which, events, listed: new Map(listed), ...recorded };
  }
  if (lost.size === 0) return;
  const warning: KnownWarning = {
    code: "return-values-wrong",
    message: `dfatool stored cycle counts in place of return values, so ${[...lost].join(", ")} is unset where the board's report does not give it`,
    place: { file },
    nextStep: "To model such a parameter from all repetitions, measure again with wattomata measure.",
  };
  observer.warn(warning);
}

/** Opens a benchmark that dfatool recorded: an archive of version 0 to 3, or the JSON of a run without a meter. */
export async function readArchive(
  file: string,
  { voltage_V }: ArchiveOptions = {},
  observer: Observer = silent,
): Promise<Archive> {
  const input = await openInput(file);
  const members = isTar(input) ? await readMembers(input) : undefined;
  const benchmark = await readBenchmark(input, members);
  for (const part of benchmark.parts) part.voltage_V = voltage_V ?? part.voltage_V;
  const visits = benchmark.parts.flatMap((part) => part.visits);
  if (!benchmark.parts.some((part) => repetitionCount(benchmark, part) > 0)) {
    throw new WattomataError("the benchmark lists no calls, or no run of them", {
      place: { file },
      nextStep: "It may have been stopped before its first run ended. Measure again.",
    });
  }
  const { automaton, callNames } = atPlace({ file }, () => automatonOf(benchmark.pta, visits, file));
  return {
    automaton,
    repetitions: () => repetitionsOf(file, benchmark, members, callNames, observer),
  };
}
