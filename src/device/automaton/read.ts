import { parse } from "node:path";
import { groupBy, unique } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { type KnownWarning, type Observer, silent } from "../../core/observer.js";
import { readText } from "../../core/text.js";
import { formatCount } from "../../core/units.js";
import type { Value } from "../../core/values.js";
import { entriesOf, MAX_YAML_BYTES, YamlFile } from "../../core/yaml-file.js";
import { validate } from "../../core/yaml-schema.js";
import { lint } from "./lint.js";
import { readCallSettings } from "./read-call.js";
import { readTransition } from "./read-transition.js";
import { knownName, listOf, readConversion, readDataSheetValue, readTime, valueFrom } from "./read-values.js";
import { type DfaFile, dfaSchema } from "./schema.js";
import { type Automaton, type Codegen, INITIAL_STATE, type Parameter, type State } from "./types.js";

const MAX_NAMES = 5000;

function refuseTooMany({ file }: YamlFile, count: number, what: string): void {
  if (count <= MAX_NAMES) return;
  throw new WattomataError(`the automaton has ${formatCount(count, what)}, and the limit is ${MAX_NAMES}`, {
    place: { file },
    nextStep: "Describe each peripheral in a file of its own.",
  });
}

function readParameters(yaml: YamlFile, dfa: DfaFile): Map<string, Parameter> {
  const names = listOf(dfa.parameters).map(String);
  refuseTooMany(yaml, names.length, "parameter");
  const initial = listOf(dfa.initial_param_values);
  if (initial.length > 0 && initial.length !== names.length) {
    const reason = `there are ${formatCount(initial.length, "initial value")} for ${formatCount(names.length, "parameter")}`;
    yaml.addError(reason, yaml.placeOf(["initial_param_values"]), "Give one for each, and null for one that is unset.");
  }
  const normalisations = new Map(entriesOf(dfa.parameter_normalization));
  for (const name of normalisations.keys())
    knownName(yaml, ["parameter_normalization", name], name, "parameter", names);
  return new Map(
    names.map((name, index) => {
      if (names.indexOf(name) < index) {
        yaml.addError(`the parameter "${name}" is listed twice`, yaml.placeOf(["parameters", index]), "Remove one.");
      }
      const { enum: members, formula, unit } = normalisations.get(name) ?? {};
      const start = initial[index];
      const parameter: Parameter = {
        name,
        initial: start == null ? undefined : valueFrom(start),
        unit: unit ?? undefined,
        enum: members ? new Map(entriesOf(members)) : undefined,
        formula: readConversion(yaml, ["parameter_normalization", name, "formula"], formula),
      };
      return [name, parameter];
    }),
  );
}

function readStates(yaml: YamlFile, dfa: DfaFile, parameters: readonly string[]): Map<string, State> {
  const details = new Map(entriesOf(dfa.state));
  const used = entriesOf(dfa.transition).flatMap(([, edge]) => [edge?.src, edge?.loop, edge?.dst].flatMap(listOf));
  const names = unique([INITIAL_STATE, ...(dfa.states ?? (dfa.state ? [...details.keys()] : used)).map(String)]);
  refuseTooMany(yaml, names.length, "state");
  for (const name of details.keys()) knownName(yaml, ["state", name], name, "state", names);
  return new Map(
    names.map((name) => [
      name,
      {
        name,
        dwell_s: readTime(yaml, ["state", name, "dwell"], details.get(name)?.dwell),
        power: readDataSheetValue(yaml, ["state", name, "power"], details.get(name)?.power, "W", { names: parameters }),
      },
    ]),
  );
}

function readCodegen(yaml: YamlFile, { codegen }: DfaFile): Codegen {
  return {
    instance: codegen?.instance ?? undefined,
    className: codegen?.class ?? undefined,
    prefix: codegen?.prefix ?? "",
    includes: listOf(codegen?.includes),
    flags: listOf(codegen?.flags),
    ...(codegen?.declarations != null && { declarations: listOf(codegen.declarations) }),
    setup: listOf(codegen?.setup),
    reset: listOf(codegen?.reset),
    dwell_s: readTime(yaml, ["codegen", "dwell"], codegen?.dwell),
  };
}

function constantsOf(dfa: DfaFile, parameters: readonly Parameter[]): Map<string, Value[]> {
  const spelled = entriesOf(dfa.transition).flatMap(([, transition]) => [
    ...listOf(transition?.arguments).flatMap(({ values }) => values),
    ...Object.values(transition?.set_param ?? {}),
  ]);
  const texts = [...spelled, ...parameters.flatMap(({ initial }) => listOf(initial))].filter(
    (value) => typeof value !== "number",
  );
  const members = groupBy(
    parameters.flatMap((parameter) => [...(parameter.enum ?? [])]),
    ([member]) => member,
  );
  return new Map<string, Value[]>([
    ...texts.map((text): [string, Value[]] => [String(text), [valueFrom(text)]]),
    ...[...members].map(([member, entries]): [string, Value[]] => [member, entries.map(([, number]) => number)]),
  ]);
}

/** Reads the text of a `.dfa` file, YAML or JSON. `file` names it in messages. */
export function parseAutomaton(text: string, file: string, observer: Observer = silent): Automaton {
  const yaml = new YamlFile(text, file);
  const warn = (warning: KnownWarning): void => observer.warn(warning);
  const dfa = validate(yaml, dfaSchema, (key) => warn({ code: "unknown-key", ...key }));
  const parameters = readParameters(yaml, dfa);
  const states = readStates(yaml, dfa, [...parameters.keys()]);
  const given = entriesOf(dfa.transition);
  refuseTooMany(yaml, given.length, "call");
  const declared = {
    states: [...states.keys()],
    parameters: [...parameters.keys()],
    transitions: given.map(([name]) => name),
    constants: constantsOf(dfa, [...parameters.values()]),
    callDefaults: readCallSettings(yaml, ["codegen"], dfa.codegen),
  };
  const transitions = new Map(
    given.map(([name, transition]) => [name, readTransition(yaml, name, transition ?? {}, declared)]),
  );
  const automaton = {
    name: parse(file).name,
    file,
    source: text,
    parameters,
    states,
    transitions,
    codegen: readCodegen(yaml, dfa),
  };
  yaml.throwErrors();
  for (const warning of lint(automaton, yaml, dfa)) warn(warning);
  return automaton;
}

export async function readAutomaton(file: string, observer: Observer = silent): Promise<Automaton> {
  return parseAutomaton(await readText(file, MAX_YAML_BYTES), file, observer);
}
