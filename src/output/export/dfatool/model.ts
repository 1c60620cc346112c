// What dfatool's --export-json writes.
import { unique } from "../../../core/arrays.js";
import type { JsonObject } from "../../../core/json.js";
import { compareValues } from "../../../core/values.js";
import { argumentNames } from "../../../model/dataset/call-parameters.js";
import { parameterChoices, parameterOptions } from "../../../model/dataset/product-line/dot-config.js";
import type { ModelNode } from "../../../model/nodes.js";
import { parametersIn } from "../../../model/tree.js";
import type { AttributeModel, Model, SubjectModel } from "../../../model/types.js";
import type { Exporter } from "../../exporter.js";
import { byParamEntries } from "./by-param.js";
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

/** dfatool refuses a Kconfig model that lacks a symbol or a choice, even one that was never visible. */
function parametersFor({ automaton, productLine, subjects }: Model, converted: readonly Converted[]): string[] {
  const measured = subjects.flatMap(({ attributes }) => attributes.flatMap(({ domain }) => [...domain.keys()]));
  const read = converted.flatMap(({ trees, placeholders }) =>
    trees.flatMap(([, node]) => parametersIn(node).filter((name) => !placeholders.includes(name))),
  );
  const declared = productLine ? [...parameterOptions(productLine), ...parameterChoices(productLine)] : [];
  return unique([
    ...(automaton ? automaton.parameters.keys() : measured),
    ...declared.map(({ name }) => name),
    ...read,
  ]).sort(compareValues);
}

function inDfatool({ kind }: SubjectModel, { name }: AttributeModel): { name: string; factor: number } {
  return (kind && DFATOOL_ATTRIBUTES.get(name)) ?? { name, factor: 1 };
}

/** Where a call changes a parameter, the observations do not hold its value before the call, which dfatool's would. */
function observedColumns(
  { automaton }: Model,
  { name, kind }: SubjectModel,
  parameters: readonly string[],
): Array<string | undefined> {
  const transition = kind === "transition" ? automaton?.transitions.get(name) : undefined;
  if (!automaton || !transition) return [...parameters];
  const args = argumentNames(automaton, transition);
  const isChanged = (parameter: string): boolean => args.includes(parameter) || transition.setParameters.has(parameter);
  return [...parameters.map((parameter) => (isChanged(parameter) ? undefined : parameter)), ...args];
}

function attributesJson({ subject, placeholders, trees }: Converted, parameters: readonly string[]): JsonObject {
  return Object.fromEntries(
    trees.map(([attribute, node]) => {
      const { name, factor } = inDfatool(subject, attribute);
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
      byParam: model.subjects.flatMap((subject) =>
        byParamEntries(
          keyOf(subject),
          subject.attributes.map((attribute) => ({ ...inDfatool(subject, attribute), samples: attribute.samples })),
          observedColumns(model, subject, parameters),
        ),
      ),
    };
    return [{ name: "dfatool-model.json", content: `${JSON.stringify(json)}\n` }];
  },
};
