// ptalog.json, of versions 1 to 3 and of runs without a meter.
import * as z from "zod";
import { at } from "../../../../core/arrays.js";
import { checkShape } from "../../../../core/json.js";
import { INITIAL_STATE } from "../../../../device/automaton/types.js";
import { ptaSchema } from "../automaton.js";
import { bareName } from "../members.js";
import type { ArchiveCall, ArchiveTransition, Benchmark, Listed, SyncMethod } from "../types.js";
import { type Element, setting, visitOf, walkSchema } from "./elements.js";

const ptalogSchema = z.object({
  opt: z.object({
    sleep: setting.catch(undefined),
    energytrace: z.object({ sync: z.unknown().optional() }).nullish().catch(undefined),
  }),
  pta: ptaSchema,
  traces: z.array(z.array(walkSchema("transition"))),
  files: z.array(z.array(z.union([z.string(), z.array(z.string())])).nullable()).nullish(),
  configs: z.array(z.object({ voltage: setting, shunt: setting }).nullable()).nullish(),
  raw_output: z
    .array(z.union([z.string(), z.array(z.string())]).nullable())
    .nullish()
    .catch(undefined),
});

/** No version is stored: it follows from the members' names. */
function methodOf(members: readonly string[], sync: unknown): SyncMethod {
  if (members.length === 0) return "none";
  if (members.some((name) => name.includes(".dlog"))) return "timer";
  if (!members.some((name) => name.includes(".etlog"))) return "MIMOSA trigger";
  // dfatool's help offers "timing", which builds the same firmware as "timer".
  return sync === "timer" || sync === "timing" ? "timer" : sync === "la" ? "logic analyser" : "barcode";
}

const areAlike = (a: Listed, b: Listed): boolean =>
  [...a].every(([name, value]) => JSON.stringify(value) === JSON.stringify(b.get(name)));

/** A walk starts in the initial state, unless it plainly goes on from where the one before it ended. */
function startsAfresh(
  edges: readonly ArchiveTransition[],
  previous: ArchiveCall,
  call: Element,
  state: Element,
): boolean {
  const leadsFrom = (from: string): boolean =>
    edges.some(({ name, origin, destination }) => name === call.name && origin === from && destination === state.name);
  return !leadsFrom(previous.destination) || (leadsFrom(INITIAL_STATE) && !areAlike(call.parameter, previous.after));
}

function visitsOf(walks: ReadonlyArray<{ trace: Element[] }>, edges: readonly ArchiveTransition[]): ArchiveCall[] {
  const visits: ArchiveCall[] = [];
  for (const { trace } of walks) {
    for (let index = 0; index < trace.length; index += 2) {
      const [call, state, previous] = [at(trace, index), at(trace, index + 1), visits.at(-1)];
      const afterReset = index === 0 && previous !== undefined && startsAfresh(edges, previous, call, state);
      const origin = previous && !afterReset ? previous.destination : INITIAL_STATE;
      visits.push({
        ...visitOf(call, state),
        origin,
        destination: state.name,
        afterReset,
        endsWalk: index + 2 === trace.length,
      });
    }
  }
  return visits;
}

/** `recordings` names the meter's files beside it. */
export function benchmarkOfPtalog(json: unknown, recordings: readonly string[]): Benchmark {
  const { opt, pta, traces, files, configs, raw_output } = checkShape(ptalogSchema, json, "");
  return {
    method: methodOf(recordings, opt.energytrace?.sync),
    sleep_s: opt.sleep ? opt.sleep / 1000 : undefined,
    pta,
    parts: traces.map((walks, part) => ({
      visits: visitsOf(walks, pta.transitions),
      files: (files?.[part] ?? []).map((names) => [names].flat().map(bareName)),
      startOffsets_s: walks[0]?.start_offset ?? [],
      voltage_V: configs?.[part]?.voltage ?? undefined,
      shunt_Ohm: configs?.[part]?.shunt ?? undefined,
      uart: [raw_output?.[part] ?? []].flat().flatMap((text) => text.split("\n")),
    })),
  };
}
