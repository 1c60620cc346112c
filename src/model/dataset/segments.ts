import type { Value } from "../../core/values.js";
import type { Automaton } from "../../device/automaton/types.js";
import { withSettlingInCall } from "../../measurement/segment/settling-energy.js";
import type { Segment } from "../../measurement/segment/types.js";
import { assembleDataset } from "./assemble.js";
import { freeArgumentName } from "./call-parameters.js";
import { type Frame, framesOf, type Observation } from "./frame.js";
import { type Dataset, DURATION, ENERGY, POWER, SOURCE_STATE, TIMEOUT } from "./types.js";

/** Modelled by default only where there was no meter. */
const CYCLES = "cycles";
const EXTRAS = ["energy_above_before_J", "energy_above_after_J"];
const ON_REQUEST = { state: [DURATION, ENERGY], transition: [POWER, ...EXTRAS], phase: EXTRAS };

/** Whether a call's argument sets a parameter, under whose name the models see it. */
type SetsParameter = (call: string, argument: string) => boolean;

function declaredBy({ transitions }: Automaton): SetsParameter {
  return (call, argument) =>
    transitions.get(call)?.arguments.find(({ name }) => name === argument)?.parameter !== undefined;
}

/** With no automaton to ask, an argument sets the parameter that equals it after every call. */
function seenIn(segments: readonly Segment[]): SetsParameter {
  const candidates = new Map<string, string[]>();
  for (const { name: call, parameters, arguments: args } of segments) {
    for (const [argument, value] of args) {
      const key = `${call}(${argument}`;
      candidates.set(
        key,
        (candidates.get(key) ?? [...parameters.keys()]).filter((name) => parameters.get(name) === value),
      );
    }
  }
  return (call, argument) => (candidates.get(`${call}(${argument}`)?.length ?? 0) > 0;
}

/** What each segment's models see: the parameters, a call's other arguments, and its source state. */
export function segmentConfigurations(segments: readonly Segment[], automaton?: Automaton): Array<Map<string, Value>> {
  const setsParameter = automaton ? declaredBy(automaton) : seenIn(segments);
  const names = new Set(automaton?.parameters.keys() ?? segments.flatMap(({ parameters }) => [...parameters.keys()]));
  return segments.map(({ name: call, kind, parameters, arguments: args, sourceState }) => {
    const seen = new Map(parameters);
    for (const [argument, value] of args) {
      if (!setsParameter(call, argument))
        seen.set(
          freeArgumentName(argument, (name) => names.has(name)),
          value,
        );
    }
    return kind === "transition" && sourceState !== undefined ? seen.set(SOURCE_STATE, sourceState) : seen;
  });
}

/** A phase of a state or call is a subject of its own, of neither kind, so that no workload counts it twice. */
export function segmentSubject({ name, kind, phase }: Segment): Pick<Frame, "name" | "kind"> {
  return phase === undefined ? { name, kind } : { name: `${name} phase ${phase}` };
}

export function framesOfSegments(segments: readonly Segment[], file: string, automaton?: Automaton): Frame[] {
  const configurations = segmentConfigurations(segments, automaton);
  const place = { file };
  const observations = segments.map(withSettlingInCall).map(
    (segment, index): Observation => ({
      ...segmentSubject(segment),
      place,
      parameters: configurations[index] ?? [],
      attributes: [
        [POWER, segment.power_W],
        [DURATION, segment.duration_s],
        [ENERGY, segment.energy_J],
        [TIMEOUT, segment.timeout_s],
        ["energy_above_before_J", segment.energyAboveBefore_J],
        ["energy_above_after_J", segment.energyAboveAfter_J],
        [CYCLES, segment.cycles],
      ],
    }),
  );
  const rank = ({ kind }: Frame): number => ["state", "transition", undefined].indexOf(kind);
  const position = ({ kind, name }: Frame): number =>
    [...(automaton?.[kind === "state" ? "states" : "transitions"].keys() ?? [])].indexOf(name);
  return framesOf(observations)
    .map((frame) => ({
      ...frame,
      weights: frame.kind === "transition" ? undefined : new Map([[POWER, frame.attributes.get(DURATION) ?? []]]),
      onRequest: [...ON_REQUEST[frame.kind ?? "phase"], ...(frame.attributes.has(ENERGY) ? [CYCLES] : [])],
    }))
    .sort((a, b) => rank(a) - rank(b) || position(a) - position(b));
}

/** Where segments came from. `measurements` are the folders among the `sources`. */
export type SegmentsOrigin = Partial<
  Pick<Dataset, "automaton" | "sources" | "measurements" | "simulated" | "supply_V">
>;

/** The observations in segments: each state's power, and each call's duration, energy and timeout. */
export function datasetOfSegments(segments: readonly Segment[], origin: SegmentsOrigin = {}): Dataset {
  const { automaton, sources = [], measurements, simulated, supply_V } = origin;
  const frames = framesOfSegments(segments, sources[0] ?? "segments", automaton);
  return assembleDataset([{ frames, sources, automaton, measurements, simulated, supply_V }]);
}
