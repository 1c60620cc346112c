import { normalise } from "../../automaton/step.js";
import type { Automaton } from "../../automaton/types.js";
import { unique } from "../../core/arrays.js";
import { compareValues, type Value } from "../../core/values.js";
import { argumentNames, nameBefore } from "../../dataset/call-parameters.js";
import type { AttributeModel, Model } from "../../model/types.js";
import { spellingsOfParameter } from "./arguments.js";

/** The values that the automaton lists for each name that a subject's models see, normalised and ascending. */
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
  const filled = [...listed].filter(([, values]) => values.length > 0);
  return new Map(filled.map(([name, values]) => [name, unique(values).sort(compareValues)]));
}

/** The attribute with the values that it was measured with. dfatool's energy models give them through the automaton. */
export function withMeasuredValues(
  { automaton, provenance }: Model,
  subject: string,
  attribute: AttributeModel,
): AttributeModel {
  if (attribute.domain.size > 0 || !automaton || provenance.origin !== "dfatool") return attribute;
  // Those models list C expressions without the numbers that their formulas read.
  const numeric = [...listedValues(automaton, subject)].filter(([, values]) => typeof values.at(-1) === "number");
  return { ...attribute, domain: new Map(numeric) };
}
