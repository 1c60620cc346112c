import * as z from "zod";
import { at, groupBy, unique } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import { damagedAt, type JsonObject } from "../../../core/json.js";
import type { Value } from "../../../core/values.js";
import { parseAutomaton } from "../../../device/automaton/read.js";
import type { Automaton } from "../../../device/automaton/types.js";
import { argumentOfJson, valueOfJson } from "./log/elements.js";
import type { ArchiveCall, ArchiveTransition, Pta } from "./types.js";

export const ptaSchema = z.object({
  parameters: z.array(z.string()),
  initial_param_values: z.array(z.unknown()).nullish(),
  transitions: z.array(
    z.object({
      name: z.string(),
      origin: z.string(),
      destination: z.string(),
      is_interrupt: z.boolean().nullish(),
      arguments: z.array(z.string()).nullish(),
      argument_values: z.array(z.array(z.unknown())).nullish(),
      argument_combination: z.string().nullish(),
      arg_to_param_map: z.record(z.string(), z.string()).nullish(),
      set_param: z.unknown().optional(),
    }),
  ),
});

/** An edge, with the calls that the benchmark made along it. */
interface UsedEdge extends ArchiveTransition {
  visits: ArchiveCall[];
}

const arity = (edge: ArchiveTransition): number => edge.arguments?.length ?? 0;
const leaves = ({ origin, destination }: ArchiveTransition): boolean => origin !== destination;

/** The walks say what happened, so an edge that only they show is added. The edges that were used come first. */
function usedEdges({ transitions }: Pta, visits: readonly ArchiveCall[]): UsedEdge[] {
  const keyOf = ({ name, origin, destination }: ArchiveTransition): string =>
    JSON.stringify([name, origin, destination]);
  const walked = groupBy(visits, (visit) => keyOf(visit) + visit.args.length);
  const used = [...walked.values()].map((along): UsedEdge => {
    const { name, origin, destination, args } = at(along, 0);
    const declared = transitions.filter((edge) => edge.name === name && arity(edge) === args.length);
    const like = declared.find((edge) => edge.origin === origin && edge.destination === destination) ?? declared[0];
    return { arguments: args.map((_, index) => `arg${index}`), ...like, name, origin, destination, visits: along };
  });
  const unused = transitions.filter((edge) => !used.some((other) => keyOf(other) === keyOf(edge)));
  return [...used, ...unused.map((edge) => ({ ...edge, visits: [] }))];
}

/** A call of ours has one destination besides its loops. Edges of one name that do not fit are `name_2` and so on. */
function callsOf(edges: readonly UsedEdge[]): Map<string, UsedEdge[]> {
  const fits = (edge: ArchiveTransition, other: ArchiveTransition): boolean =>
    edge.name === other.name &&
    arity(edge) === arity(other) &&
    edge.origin !== other.origin &&
    !(leaves(edge) && leaves(other) && edge.destination !== other.destination);
  const calls = new Map<string, UsedEdge[]>();
  for (const edge of edges) {
    let name = edge.name;
    for (let number = 2; calls.get(name)?.some((other) => !fits(edge, other)); number++)
      name = `${edge.name}_${number}`;
    calls.set(name, [...(calls.get(name) ?? []), edge]);
  }
  return calls;
}

function describeCall(edges: readonly UsedEdge[]): JsonObject {
  const first = at(edges, 0);
  const [leaving, loops] = [edges.filter(leaves), edges.filter((edge) => !leaves(edge))];
  const visits = edges.flatMap((edge) => edge.visits);
  const valuesOf = (index: number): Value[] =>
    first.argument_values?.[index]?.map(argumentOfJson) ?? unique(visits.map(({ args }) => at(args, index)));
  return {
    src: leaving.length > 0 ? leaving.map(({ origin }) => origin) : undefined,
    dst: leaving[0]?.destination,
    loop: loops.length > 0 ? loops.map(({ origin }) => origin) : undefined,
    is_interrupt: first.is_interrupt || undefined,
    argument_combination: first.argument_combination ?? undefined,
    set_param: first.set_param ?? undefined,
    arguments: first.arguments?.map((name, index) => ({
      name,
      values: valuesOf(index),
      parameter: first.arg_to_param_map?.[index],
    })),
  };
}

/** dfatool does not store how it normalises parameters, but lists the outcome: `RATE_2M` in a call, 2000 after it. */
function normalisations(edges: readonly UsedEdge[]): JsonObject {
  const pairs = edges.flatMap(({ arg_to_param_map, set_param, visits }) =>
    visits.flatMap(({ args, after }) => {
      const fromArguments = Object.entries(arg_to_param_map ?? {}).map(
        ([index, name]) => [name, args[Number(index)]] as const,
      );
      const spellings = new Map([...Object.entries(set_param ?? {}), ...fromArguments]);
      return [...spellings].map(([name, spelled]) => ({
        name,
        spelled: valueOfJson(spelled),
        listed: valueOfJson(after.get(name)),
      }));
    }),
  );
  const changed = groupBy(
    pairs.filter(({ spelled, listed }) => typeof listed === "number" && listed !== spelled),
    ({ name }) => name,
  );
  return Object.fromEntries(
    [...changed].map(([name, found]) => [
      name,
      { enum: Object.fromEntries(found.map(({ spelled, listed }) => [spelled, listed])) },
    ]),
  );
}

/** It goes through the text of a `.dfa`, so that it is checked and can be stored like any other. */
export function automatonOf(
  pta: Pta,
  visits: readonly ArchiveCall[],
  file: string,
): { automaton: Automaton; callNames: Map<ArchiveCall, string> } {
  const edges = usedEdges(pta, visits);
  const calls = [...callsOf(edges)];
  const dfa = {
    parameters: pta.parameters,
    initial_param_values: pta.initial_param_values ?? undefined,
    parameter_normalization: normalisations(edges),
    transition: Object.fromEntries(calls.map(([name, along]) => [name, describeCall(along)])),
  };
  const callNames = new Map(
    calls.flatMap(([name, along]) => along.flatMap((edge) => edge.visits.map((visit) => [visit, name] as const))),
  );
  try {
    return { automaton: parseAutomaton(JSON.stringify(dfa, null, 2), file.replace(/\.(?:gz|xz)$/, "")), callNames };
  } catch (error) {
    throw error instanceof WattomataError ? damagedAt("the automaton", error.reason) : error;
  }
}
