import { unique } from "../../../core/arrays.js";
import { oncePerObject } from "../../../core/cached.js";
import type { KnownWarning } from "../../../core/observer.js";
import { compareValues, type Value } from "../../../core/values.js";
import { normalise } from "../../../device/automaton/step.js";
import type { Automaton } from "../../../device/automaton/types.js";
import { argumentNames, nameBefore } from "../../../model/dataset/call-parameters.js";
import type { Extrapolation } from "../../../model/extrapolation.js";
import { parametersIn } from "../../../model/tree.js";
import type { AttributeModel, Model } from "../../../model/types.js";
import { spellingsOfParameter } from "./arguments.js";

const ascending = (values: readonly Value[]): Value[] => unique(values).sort(compareValues);

const parameterValuesOf = oncePerObject((automaton: Automaton): ReadonlyMap<string, Value[]> => {
  const listed = new Map<string, Value[]>();
  for (const name of automaton.parameters.keys()) {
    const values = ascending(
      spellingsOfParameter(automaton, name).values.map((value) => normalise(automaton, name, value)),
    );
    listed.set(nameBefore(name), values).set(name, values);
  }
  return listed;
});

/** The values that the automaton lists for each name that a subject's models see, normalised and ascending. */
export function listedValues(automaton: Automaton, subject?: string): Map<string, Value[]> {
  const listed = new Map(parameterValuesOf(automaton));
  const transition = subject === undefined ? undefined : automaton.transitions.get(subject);
  const names = transition ? argumentNames(automaton, transition) : [];
  for (const [index, { parameter, values }] of transition?.arguments.entries() ?? []) {
    if (parameter === undefined) listed.set(names[index] ?? "", ascending(values));
  }
  return new Map([...listed].filter(([, values]) => values.length > 0));
}

const allArgumentNames = oncePerObject(
  (automaton: Automaton): ReadonlySet<string> =>
    new Set([...automaton.transitions.values()].flatMap((transition) => argumentNames(automaton, transition))),
);

/** A data sheet's figure is bounded by its call's arguments, and by those that set a parameter which it reads. */
function boundingNames(automaton: Automaton, subject: string, { node }: AttributeModel): string[] {
  const call = automaton.transitions.get(subject);
  const read = parametersIn(node).filter((name) => allArgumentNames(automaton).has(name));
  return [...(call ? argumentNames(automaton, call) : []), ...read];
}

/** The attribute with the values for which it holds. Data sheets and dfatool's models give them through the automaton. */
export function withKnownValues(
  { automaton, provenance }: Model,
  subject: string,
  attribute: AttributeModel,
): AttributeModel {
  const isDataSheet = provenance.origin === "data-sheet";
  if (attribute.domain.size > 0 || !automaton || !(isDataSheet || provenance.origin === "dfatool")) return attribute;
  const bounding = isDataSheet ? boundingNames(automaton, subject, attribute) : undefined;
  // dfatool's models list C expressions without the numbers that their formulas read.
  const numeric = [...listedValues(automaton, subject)].filter(
    ([name, values]) => typeof values.at(-1) === "number" && (bounding?.includes(name) ?? true),
  );
  return { ...attribute, domain: new Map(numeric) };
}

/** That a value lies outside those of `withKnownValues`, for the models of `subjects`. */
export function extrapolationWarning(
  { provenance }: Model,
  { parameter, value, measured }: Extrapolation,
  subjects: string,
): KnownWarning<"extrapolation"> {
  const [known, nextStep] =
    provenance.origin === "data-sheet"
      ? ["the automaton lists", "If the data sheet's figure holds there too, add the value to the argument's values."]
      : ["was measured", "The model is extrapolated, and its interval may be too narrow. Measure that value too."];
  const message = `${parameter} = ${value} lies outside what ${known} (${measured}) for ${subjects}`;
  return { code: "extrapolation", message, nextStep };
}
