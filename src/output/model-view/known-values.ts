import { parseValue, type Value } from "../../core/values.js";
import { SOURCE_STATE } from "../../model/dataset/types.js";
import { UNSET_KEY } from "../../model/evaluate.js";
import { nodesOf } from "../../model/tree.js";
import type { AttributeModel, Model, SubjectModel } from "../../model/types.js";
import { listedValues } from "../../prediction/predict/device/range.js";

function valuesInAutomaton({ automaton }: Model, subject: SubjectModel, name: string): Value[] | undefined {
  const call = subject.kind === "transition" ? automaton?.transitions.get(subject.name) : undefined;
  if (name === SOURCE_STATE) return call && [...call.edges.keys()];
  return automaton && listedValues(automaton, call?.name).get(name);
}

/** Where there are no observations: the values that the file lists, or the automaton allows, or the tree splits at. */
export function knownValues(model: Model, subject: SubjectModel, attribute: AttributeModel, name: string): Value[] {
  const listed = attribute.domain.get(name) ?? valuesInAutomaton(model, subject, name);
  if (listed?.length) return [...listed];
  return nodesOf(attribute.node).flatMap((node) => {
    if (!("parameter" in node) || node.parameter !== name) return [];
    if (node.type === "scalarSplit") return [node.threshold];
    return [...node.children.keys()].filter((key) => key !== UNSET_KEY).map(parseValue);
  });
}
