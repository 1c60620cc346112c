// What dfatool's --export-json writes.
import { unique } from "../../../core/arrays.js";
import type { JsonObject } from "../../../core/json.js";
import { compareValues } from "../../../core/values.js";
import type { ModelNode } from "../../../model/nodes.js";
import { parametersIn } from "../../../model/tree.js";
import type { AttributeModel, Model, SubjectModel } from "../../../model/types.js";
import type { Exporter } from "../../exporter.js";
import { argumentPlaceholders, beforeCall } from "./call-node.js";
import { DFATOOL_ATTRIBUTES, dfatoolNode, warnOfLimitations } from "./node.js";

interface Converted {
  subject: SubjectModel;
  placeholders: string[];
  trees: Array<[AttributeModel, ModelNode]>;
}

function convert({ automaton }: Model, subject: SubjectModel): Converted {
  const transition = subject.kind === "transition" ? automaton?.transitions.get(subject.name) : undefined;
  return {
    subject,
    placeholders: transition ? argumentPlaceholders(transition) : [],
    trees: subject.attributes.map((attribute) => [
      attribute,
      automaton && transition ? beforeCall(attribute.node, automaton, transition) : attribute.node,
    ]),
  };
}

function parametersFor({ automaton, subjects }: Model, converted: readonly Converted[]): string[] {
  const measured = subjects.flatMap(({ attributes }) => attributes.flatMap(({ domain }) => [...domain.keys()]));
  const read = converted.flatMap(({ trees, placeholders }) =>
    trees.flatMap(([, node]) => parametersIn(node).filter((name) => !placeholders.includes(name))),
  );
  return unique([...(automaton ? automaton.parameters.keys() : measured), ...read]).sort(compareValues);
}

function attributesJson({ subject, placeholders, trees }: Converted, parameters: readonly string[]): JsonObject {
  return Object.fromEntries(
    trees.map(([attribute, node]) => {
      const { name, factor } = (subject.kind && DFATOOL_ATTRIBUTES.get(attribute.name)) ?? {
        name: attribute.name,
        factor: 1,
      };
      const modelFunction = dfatoolNode(attribute, node, factor, { parameters, arguments: placeholders });
      return [name, { paramNames: parameters, argCount: placeholders.length, modelFunction }];
    }),
  );
}

export const dfatoolModelExporter: Exporter = {
  export(model, _, observer) {
    warnOfLimitations(model, observer);
    const converted = model.subjects.map((subject) => convert(model, subject));
    const parameters = parametersFor(model, converted);
    // dfatool's layout has no room for a state and a call of one name.
    const keyOf = ({ name, kind }: SubjectModel): string =>
      kind === "transition" && model.subjects.some((other) => other.name === name && other.kind !== kind)
        ? `${name}()`
        : name;
    const bySubject = (value: (each: Converted) => JsonObject): JsonObject =>
      Object.fromEntries(converted.map((each) => [keyOf(each.subject), value(each)]));
    const json = {
      parameters,
      paramValuesbyName: bySubject(({ subject }) =>
        Object.fromEntries(
          parameters.map((name) => [name, unique(subject.attributes.flatMap(({ domain }) => domain.get(name) ?? []))]),
        ),
      ),
      name: bySubject((each) => attributesJson(each, parameters)),
    };
    return [{ name: "dfatool-model.json", content: `${JSON.stringify(json)}\n` }];
  },
};
