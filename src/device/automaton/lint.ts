import { groupBy, unique } from "../../core/arrays.js";
import type { Formula } from "../../core/formula/types.js";
import { partsOf } from "../../core/formula/walk.js";
import type { KnownWarning } from "../../core/observer.js";
import { didYouMean } from "../../core/suggest.js";
import type { Path, YamlFile } from "../../core/yaml-file.js";
import { missingUnits } from "./lint-units.js";
import type { DfaFile } from "./schema.js";
import { placeholdersIn, uncheckedCallees } from "./template.js";
import { type Automaton, INITIAL_STATE, type Transition } from "./types.js";

function transitionsBySource({ transitions }: Automaton): (state: string) => Transition[] {
  const edges = [...transitions.values()].flatMap((transition) =>
    [...transition.edges.keys()].map((source) => ({ source, transition })),
  );
  const bySource = groupBy(edges, ({ source }) => source);
  return (state) => bySource.get(state)?.map(({ transition }) => transition) ?? [];
}

/** The states that some sequence of calls leads to, if every guard can be met. */
function reachableStates(automaton: Automaton): Set<string> {
  const transitionsFrom = transitionsBySource(automaton);
  const reached = new Set([INITIAL_STATE]);
  for (const state of reached) {
    for (const { edges } of transitionsFrom(state)) reached.add(edges.get(state) ?? state);
  }
  return reached;
}

function* unreachableStates(automaton: Automaton, yaml: YamlFile, dfa: DfaFile): Generator<KnownWarning> {
  const reached = reachableStates(automaton);
  for (const state of automaton.states.keys()) {
    if (reached.has(state)) continue;
    yield {
      code: "unreachable-state",
      message: `no sequence of calls leads to the state ${state}, so it will not be measured`,
      place: yaml.placeOf(dfa.states ? ["states", dfa.states.map(String).indexOf(state)] : ["state", state], "key"),
      nextStep: "Add a transition that leads there, or remove the state.",
    };
  }
}

function* unsetParameters({ parameters, transitions }: Automaton, yaml: YamlFile): Generator<KnownWarning> {
  const set = new Set(
    [...transitions.values()].flatMap((transition) => [
      ...transition.setParameters.keys(),
      ...[...transition.arguments, ...transition.returnValues].map(({ parameter }) => parameter),
    ]),
  );
  for (const [index, { name, initial }] of [...parameters.values()].entries()) {
    if (initial !== undefined || set.has(name)) continue;
    yield {
      code: "unset-parameter",
      message: `nothing sets the parameter "${name}", so no model can use it`,
      place: yaml.placeOf(["parameters", index]),
      nextStep: "Set it with an argument, set_param or a return value, or remove it.",
    };
  }
}

/** A misspelt constant would turn a numeric parameter into a category. */
function* valuesOutsideEnums({ parameters, transitions }: Automaton, yaml: YamlFile): Generator<KnownWarning> {
  for (const transition of transitions.values()) {
    const uses = [
      ...[...transition.setParameters].map(([parameter, value]) => ({
        parameter,
        value,
        path: ["set_param", parameter],
      })),
      ...transition.arguments.flatMap(({ parameter, values }, index) =>
        values.map((value, place) => ({ parameter, value, path: ["arguments", index, "values", place] })),
      ),
    ];
    for (const { parameter, value, path } of uses) {
      const members = parameter === undefined ? undefined : parameters.get(parameter)?.enum;
      if (!members || typeof value === "number" || members.has(value)) continue;
      yield {
        code: "not-in-enum",
        message: `"${value}" is not in the enum of ${parameter}, so models will see it as text`,
        place: yaml.placeOf(["transition", transition.name, ...path]),
        nextStep: didYouMean(value, members.keys()),
      };
    }
  }
}

/** A benchmark dwells before each call, and meanwhile the device may have left the state by itself. */
function* racesWithInterrupts(automaton: Automaton, yaml: YamlFile): Generator<KnownWarning> {
  const transitionsFrom = transitionsBySource(automaton);
  for (const { name, dwell_s } of automaton.states.values()) {
    const leaving = transitionsFrom(name);
    const interrupt = leaving.find((transition) => transition.interrupt);
    const call = leaving.find((transition) => !transition.interrupt);
    if (!interrupt || !call || dwell_s !== undefined) continue;
    yield {
      code: "call-races-interrupt",
      message: `${interrupt.name} may end the state ${name} while a benchmark waits there to call ${call.name}`,
      place: yaml.placeOf(["transition", call.name], "key"),
      nextStep: `Set state.${name}.dwell to a time that ends before the interrupt can come.`,
    };
  }
}

/** The formulas that give a quantity, unlike a guard. */
function* quantityFormulas({ parameters, states, transitions }: Automaton): Generator<[Path, Formula | undefined]> {
  for (const { name, formula } of parameters.values()) yield [["parameter_normalization", name, "formula"], formula];
  for (const { name, power } of states.values())
    yield [["state", name, "power", "function", "raw"], power?.function?.formula];
  for (const transition of transitions.values()) {
    for (const key of ["duration", "energy", "timeout"] as const)
      yield [["transition", transition.name, key, "function", "raw"], transition[key]?.function?.formula];
    for (const { formula } of transition.returnValues) yield [["transition", transition.name, "return_value"], formula];
  }
}

/** Data sheets write 2^SF, which Python reads as a number too. */
function* caretsForPowers(automaton: Automaton, yaml: YamlFile): Generator<KnownWarning> {
  for (const [path, formula] of quantityFormulas(automaton)) {
    if (!formula || !partsOf(formula).some((part) => part.kind === "binary" && part.operator === "xor")) continue;
    yield {
      code: "caret-is-xor",
      message: "in a .dfa, ^ is exclusive or, so 2^7 is 5",
      place: yaml.placeOf(path),
      nextStep: "For a power, write 2**7.",
    };
  }
}

/** The plan would vary such an argument, and the driver would never see it. */
function* unusedArguments({ transitions }: Automaton, yaml: YamlFile): Generator<KnownWarning> {
  for (const { name: call, template, arguments: args, combination } of transitions.values()) {
    if (!template) continue;
    const used = placeholdersIn([...template.statements, template.result].join(" "));
    // A zipped argument may only give a number for the others.
    if (used.includes("arguments") || (combination === "zip" && args.some(({ name }) => used.includes(name)))) continue;
    for (const [index, { name }] of args.entries()) {
      if (used.includes(name)) continue;
      yield {
        code: "unused-argument",
        message: `the code of ${call} does not use its argument "${name}"`,
        place: yaml.placeOf(["transition", call, "arguments", index]),
        nextStep: `Write $${name} in codegen.call, or remove the argument.`,
      };
    }
  }
}

/** A statement that fails returns early, and its call would be measured as cheap. `expect: any` accepts that. */
function* uncheckedResults({ transitions }: Automaton, yaml: YamlFile, dfa: DfaFile): Generator<KnownWarning> {
  const checked = [...transitions.values()].filter(({ expect }) => expect?.anyOf.length !== 0);
  for (const [template, [first]] of groupBy(checked, ({ template }) => template)) {
    const callees = template ? unique(uncheckedCallees(template)) : [];
    if (!first || callees.length === 0) continue;
    const owner = dfa.transition[first.name]?.codegen?.call == null ? [] : ["transition", first.name];
    yield {
      code: "unchecked-result",
      message: `nothing checks the result of ${callees.join(", ")} in the code of ${first.name}, so a failure there would be measured as a working call`,
      place: yaml.placeOf([...owner, "codegen", "call"], "key"),
      nextStep: `Pass its error on, as in "int e = first(); e ? e : second()", or write (void) before a call that cannot fail.`,
    };
  }
}

/** What is allowed in an automaton, but is probably not meant. */
export function lint(automaton: Automaton, yaml: YamlFile, dfa: DfaFile): KnownWarning[] {
  return [
    ...unreachableStates(automaton, yaml, dfa),
    ...unsetParameters(automaton, yaml),
    ...valuesOutsideEnums(automaton, yaml),
    ...racesWithInterrupts(automaton, yaml),
    ...caretsForPowers(automaton, yaml),
    ...unusedArguments(automaton, yaml),
    ...uncheckedResults(automaton, yaml, dfa),
    ...missingUnits(yaml, dfa),
    ...yaml.pitfalls(),
  ];
}
