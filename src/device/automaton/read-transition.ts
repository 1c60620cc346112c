import { at, unique } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { parseFormula } from "../../core/formula/parse.js";
import type { Formula } from "../../core/formula/types.js";
import { rewriteFormula } from "../../core/formula/walk.js";
import { formatCount } from "../../core/units.js";
import type { Value } from "../../core/values.js";
import { entriesOf, type Path, type YamlFile } from "../../core/yaml-file.js";
import { type CallSettings, callSettingsOf } from "./read-call.js";
import {
  checkReferences,
  knownName,
  listOf,
  readConversion,
  readDataSheetValue,
  readTime,
  valueFrom,
} from "./read-values.js";
import type { DfaTransition } from "./schema.js";
import { type Argument, INITIAL_STATE, type ReturnValue, type Transition } from "./types.js";

/** The names that a file declares, which its transitions may refer to. */
export interface Declarations {
  states: readonly string[];
  parameters: readonly string[];
  transitions: readonly string[];
  /** What each C constant in the file stands for in a guard: its number in an `enum`, or else its text. */
  constants: ReadonlyMap<string, readonly Value[]>;
  callDefaults: CallSettings;
}

const DEFAULT_TIME_LIMIT_S = 1;
/** A line of the log has room for this many besides the result. */
const MAX_OUTPUTS = 6;

function readEdges(yaml: YamlFile, path: Path, given: DfaTransition, states: readonly string[]): Map<string, string> {
  const edges = new Map<string, string>();
  const add = (where: Path, source: string | number, destination?: string): void => {
    const state = knownName(yaml, where, source, "state", states);
    if (edges.has(state)) {
      yaml.addError(
        `${String(path.at(-1))} has two edges from the state ${state}`,
        yaml.placeOf(where),
        "List the state once, in src or in loop.",
      );
    }
    edges.set(state, destination ?? state);
  };
  const onlyLoops = given.loop != null && given.src == null;
  if (onlyLoops && given.dst != null) {
    yaml.addError(
      "dst does not go with loop alone",
      yaml.placeOf([...path, "dst"], "key"),
      "Remove dst, or rename loop to src.",
    );
  }
  const destination = knownName(yaml, [...path, "dst"], given.dst ?? INITIAL_STATE, "state", states);
  const sources = onlyLoops ? [] : listOf(given.src ?? INITIAL_STATE);
  for (const [index, source] of sources.entries()) add([...path, "src", index], source, destination);
  for (const [index, source] of listOf(given.loop).entries()) add([...path, "loop", index], source);
  return edges;
}

function readArguments(yaml: YamlFile, path: Path, given: DfaTransition, parameters: readonly string[]): Argument[] {
  const list = listOf(given.arguments);
  return list.map(({ name, values, parameter }, index) => {
    const where = [...path, "arguments", index];
    const first = at(list, 0);
    const report = (key: string, reason: string, nextStep: string): void =>
      yaml.addError(`the argument "${name}" ${reason}`, yaml.placeOf([...where, key]), nextStep);
    if (values.length === 0 || values.includes(""))
      report("values", "has no value, or an empty one", "List the values to measure.");
    else if (given.argument_combination === "zip" && values.length !== first.values.length) {
      const counts = `has ${formatCount(values.length, "value")}, and "${first.name}" has ${first.values.length}`;
      report("values", counts, "With zip, all lists need the same length.");
    }
    if (list.findIndex((other) => other.name === name) < index) report("name", "is given twice", "Rename one.");
    return {
      name: String(name),
      values: values.map(valueFrom),
      parameter:
        parameter == null ? undefined : knownName(yaml, [...where, "parameter"], parameter, "parameter", parameters),
    };
  });
}

function readReturnValues(yaml: YamlFile, path: Path, given: DfaTransition, declared: Declarations): ReturnValue[] {
  const list = listOf(given.return_value);
  if (list.filter(({ expression }) => expression).length > MAX_OUTPUTS) {
    const place = yaml.placeOf([...path, "return_value"], "key");
    yaml.addError(`a call can log at most ${MAX_OUTPUTS} expressions`, place, "Keep those that its energy depends on.");
  }
  return list.flatMap(({ parameter, expression, formula, apply_from: from }, index) => {
    const where = [...path, "return_value", index];
    if (parameter == null) return [];
    return {
      parameter: knownName(yaml, [...where, "parameter"], parameter, "parameter", declared.parameters),
      ...(expression && { expression }),
      formula: readConversion(yaml, [...where, "formula"], formula),
      applyFrom:
        from == null ? undefined : knownName(yaml, [...where, "apply_from"], from, "call", declared.transitions),
    };
  });
}

function parseGuard(text: string, args: readonly Argument[], { parameters, constants }: Declarations): Formula {
  const names = [...args.map(({ name }) => name), ...parameters];
  const withConstants = rewriteFormula(parseFormula(text), (part) => {
    const spelling =
      part.kind === "text" ? part.value : part.kind === "name" && !names.includes(part.name) ? part.name : "";
    const [value, other] = unique(constants.get(spelling) ?? []);
    if (other !== undefined) {
      throw new WattomataError(`${spelling} stands for both ${value} and ${other}`, { nextStep: "Write the number." });
    }
    if (value === undefined && part.kind === "text") return { kind: "name", name: part.value };
    if (value === undefined) return part;
    return typeof value === "number" ? { kind: "number", value } : { kind: "text", value };
  });
  return checkReferences(withConstants, { names: [...names, ...constants.keys()], argumentCount: args.length });
}

export function readTransition(yaml: YamlFile, name: string, given: DfaTransition, declared: Declarations): Transition {
  const path = ["transition", name];
  const { guard, codegen } = given;
  const args = readArguments(yaml, path, given, declared.parameters);
  const context = {
    names: [...declared.parameters, ...args.map((argument) => argument.name)],
    argumentCount: args.length,
  };
  const timeLimit_s = readTime(yaml, [...path, "codegen", "time_limit"], codegen?.time_limit) ?? DEFAULT_TIME_LIMIT_S;
  const isInterrupt = given.is_interrupt === true || given.is_interrupt === "yes";
  if (!isInterrupt && codegen?.wait_until) {
    yaml.addError(
      "wait_until is for interrupts",
      yaml.placeOf([...path, "codegen", "wait_until"], "key"),
      "Add is_interrupt: true.",
    );
  }
  if (/^@|[()\n]|^\s|\s$|^$/.test(name)) {
    yaml.addError(
      `"${name}" cannot name a call`,
      yaml.placeOf(path, "key"),
      "Leave out brackets, and @ or blanks at its ends.",
    );
  }
  const transition: Transition = {
    name,
    edges: readEdges(yaml, path, given, declared.states),
    arguments: args,
    combination: given.argument_combination ?? "cartesian",
    setParameters: new Map(
      entriesOf(given.set_param).map(([parameter, value]) => [
        knownName(yaml, [...path, "set_param", parameter], parameter, "parameter", declared.parameters),
        valueFrom(value),
      ]),
    ),
    guard: guard ? yaml.attempt([...path, "guard"], () => parseGuard(guard, args, declared)) : undefined,
    returnValues: readReturnValues(yaml, path, given, declared),
    function: codegen?.function ?? undefined,
    dwell_s: codegen?.delay_after_ms == null ? undefined : codegen.delay_after_ms / 1000,
    interrupt: isInterrupt ? { waitUntil: codegen?.wait_until ?? undefined, timeLimit_s } : undefined,
    duration: readDataSheetValue(yaml, [...path, "duration"], given.duration, "s", context),
    energy: readDataSheetValue(yaml, [...path, "energy"], given.energy, "J", context),
    timeout: readDataSheetValue(yaml, [...path, "timeout"], given.timeout, "s", context),
  };
  return { ...transition, ...callSettingsOf(yaml, path, given, transition, declared.callDefaults) };
}
