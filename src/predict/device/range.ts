import { normalise } from "../../automaton/step.js";
import type { Automaton } from "../../automaton/types.js";
import { extent } from "../../core/statistics.js";
import type { Value } from "../../core/values.js";
import { argumentNames, nameBefore } from "../../dataset/call-parameters.js";
import type { AttributeModel, Model } from "../../model/types.js";
import { spellingsOfParameter } from "./arguments.js";

/** The values that the automaton lists for each name that a subject's models see, normalised. */
export function listedValues(automaton: Automaton, subject?: string): Map<string, Value[]> {
  const listed = new Map<string, Value[]>();
  for (const name of automaton.parameters.keys()) {
    const values = spellingsOfParameter(automaton, name).values.map((value) => normalise(automaton, name, value));
    listed.set(nameBefore(name), values).set(name, values);
  }
  const transition = subject === undefined ? undefined : automaton.transitions.get(subject);
  const names = transition ? argumentNames(automaton, transition) : [];
  for (const [index, { parameter, values }] of transition?.arguments.entries() ?? []) {
    if (parameter === undefined) listed.set(names[index] ?? "", values);
  }
  return listed;
}

/** The values with which a price was measured. dfatool's energy models say so only through their automaton. */
export function measuredValues(
  { automaton, provenance }: Model,
  subject: string,
  { domain }: AttributeModel,
): ReadonlyMap<string, readonly Value[]> {
  return domain.size === 0 && automaton && provenance.origin === "dfatool" ? listedValues(automaton, subject) : domain;
}

export function isOutside(value: Value, measured: readonly Value[]): boolean {
  if (measured.length === 0 || measured.includes(value)) return false;
  const [low, high] = extent(measured.filter((known) => typeof known === "number"));
  return typeof value === "string" || value < low || value > high;
}

/** `2 to 32`, or `A, B`. */
export function formatValues(values: readonly Value[]): string {
  const short = (value: number): string => String(Number(value.toPrecision(6)));
  const numbers = values.filter((value) => typeof value === "number");
  const [low, high] = extent(numbers);
  const span = numbers.length === 0 ? [] : [low === high ? short(low) : `${short(low)} to ${short(high)}`];
  return [...span, ...new Set(values.filter((value) => typeof value === "string"))].join(", ");
}
