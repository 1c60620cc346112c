import { normalise, normaliseArguments } from "../../automaton/step.js";
import type { Automaton } from "../../automaton/types.js";
import { at } from "../../core/arrays.js";
import { parseValue, type Value } from "../../core/values.js";
import { argumentNames, nameBefore } from "../../dataset/call-parameters.js";
import { SOURCE_STATE } from "../../dataset/types.js";
import { UNSET_KEY } from "../../model/evaluate.js";
import { nodesOf } from "../../model/tree.js";
import type { AttributeModel, Model, SubjectModel } from "../../model/types.js";

/** The values that the automaton's calls can give to what a model of `subject` sees as `name`. */
function valuesInAutomaton(automaton: Automaton, subject: SubjectModel, name: string): Value[] {
  const own = subject.kind === "transition" ? automaton.transitions.get(subject.name) : undefined;
  if (name === SOURCE_STATE) return [...(own?.edges.keys() ?? [])];
  const parameter = [...automaton.parameters.values()].find((known) =>
    [known.name, nameBefore(known.name)].includes(name),
  );
  const wanted = parameter?.name ?? name;
  const calls = parameter ? [...automaton.transitions.values()] : own ? [own] : [];
  const given = calls.flatMap((transition) => {
    const index = argumentNames(automaton, transition).indexOf(wanted);
    return (transition.arguments[index]?.values ?? []).map((value) =>
      at(normaliseArguments(automaton, transition, Array(index + 1).fill(value)), index),
    );
  });
  const set = [parameter?.initial, ...calls.map(({ setParameters }) => setParameters.get(wanted))];
  return [...given, ...set.flatMap((value) => (value === undefined ? [] : [normalise(automaton, wanted, value)]))];
}

/** Where there are no observations: the values that the file lists, or the automaton allows, or the tree splits at. */
export function knownValues(model: Model, subject: SubjectModel, attribute: AttributeModel, name: string): Value[] {
  const listed = attribute.domain.get(name) ?? (model.automaton && valuesInAutomaton(model.automaton, subject, name));
  if (listed?.length) return [...listed];
  return nodesOf(attribute.node).flatMap((node) => {
    if (!("parameter" in node) || node.parameter !== name) return [];
    if (node.type === "scalarSplit") return [node.threshold];
    return [...node.children.keys()].filter((key) => key !== UNSET_KEY).map(parseValue);
  });
}
