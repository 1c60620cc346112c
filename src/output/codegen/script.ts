import { at, unique } from "../../core/arrays.js";
import type { Formula } from "../../core/formula/types.js";
import type { Observer } from "../../core/observer.js";
import { parseNumber, type Value } from "../../core/values.js";
import { initialPosition } from "../../device/automaton/step.js";
import type { Automaton, Transition } from "../../device/automaton/types.js";
import { argumentNames, nameBefore } from "../../model/dataset/call-parameters.js";
import type { Model } from "../../model/types.js";
import { fixedSettings } from "../fixed-settings.js";
import { bodyOf, coverageBody, type Syntax } from "./body.js";
import { valueOfKey } from "./conditions.js";
import { coveragesOf, type MeasuredSettings } from "./coverage.js";
import { costsOf, evaluatorsOf, formulaEvaluator, powerOf, warnOfMissingCosts } from "./evaluators.js";
import { type Language, spellFormula } from "./expression.js";
import { Identifiers } from "./names.js";
import { testsOf } from "./reads.js";
import type { Evaluator, Result, Routine, Test } from "./types.js";

/** What TypeScript and Python spell differently. Both take JSON's strings, numbers and lists. */
export interface ScriptLanguage {
  language: Language;
  nothing: string;
  notANumber: string;
  conditional: Syntax["conditional"];
  /** The operator that asks whether two values are the same. */
  equals: string;
  isUnset(value: string): string;
  isNotANumber(value: string): string;
  not(test: string): string;
  guarded(expression: string, typical: string): string;
  statement(text: string): string;
  definition(name: string, body: string[], isPublic: boolean): string[];
  record(fields: ReadonlyArray<[string, string]>): string;
}

/** A module's functions, and the rows of the tables that its fixed part reads. */
export interface Script {
  functions: string;
  models: string[];
  coverages: string[];
  /** Texts that stand for another value than they spell. */
  names: string[];
  /** Missing without an automaton. */
  device?: { states: string[]; parameters: string[]; calls: string[] };
}

/** Marks the names that a module keeps to itself. */
const PRIVATE = "_";

const text = (value: Value): string => JSON.stringify(value);
const list = (items: readonly string[]): string => `[${items.join(", ")}]`;
const pairs = (entries: Iterable<[string, Value]>): string =>
  list(Array.from(entries, (entry) => list(entry.map(text))));

class ScriptWriter {
  readonly lines: string[] = [];
  private readonly identifiers = new Identifiers([]);

  constructor(private readonly script: ScriptLanguage) {}

  /** The name of an evaluator's function, or the language's nothing. */
  nameOf(evaluator: Evaluator | undefined, routine = evaluator?.main): string {
    if (!evaluator) return this.script.nothing;
    const isMain = routine === evaluator.main;
    const stem = `${evaluator.subject}_${evaluator.attribute}${isMain ? "" : "_part"}`;
    const isPublic = isMain && evaluator.kind !== "guard" && evaluator.kind !== "normalisation";
    // The underscore within keeps it apart from keywords and from the fixed part's names.
    const name = this.identifiers.of(routine, stem).replace(/^[^_]*$/, "$&_value");
    return isPublic ? name : PRIVATE + name;
  }

  define(evaluator: Evaluator): string {
    for (const routine of evaluator.routines) {
      const name = this.nameOf(evaluator, routine);
      const body = bodyOf(routine.branch, this.syntaxFor(evaluator));
      this.lines.push(...this.script.definition(name, body, !name.startsWith(PRIVATE)));
    }
    return this.nameOf(evaluator);
  }

  /** The name of a function that gives 1 or 0. */
  defineCoverage(coverage: MeasuredSettings): string {
    const name = `${PRIVATE}covers_${this.identifiers.of(coverage, coverage.name)}`;
    const answer = (value: number): string => this.script.statement(`return ${value}`);
    const body = coverageBody(coverage, this.syntaxFor(undefined), answer(0), answer(1));
    this.lines.push(...this.script.definition(name, body, false));
    return name;
  }

  private syntaxFor(evaluator: Evaluator | undefined): Syntax {
    const { script } = this;
    const read = (how: "get" | "number", name: string): string =>
      `${PRIVATE}${how}(p, ${text(name)}${evaluator?.unsetAsZero.includes(name) ? ", 0" : ""})`;
    const call = (routine: Routine): string => `${this.nameOf(evaluator, routine)}(p)`;
    const number = (value: number): string => (Number.isFinite(value) ? String(value) : script.notANumber);
    const result = ({ formula, parts, typical }: Result): string[] => {
      const part = (index: number): string => call(at(parts, index));
      const spelled = spellFormula(formula, script.language, { number, name: (name) => read("number", name), part });
      return [script.statement(`return ${typical === undefined ? spelled : script.guarded(spelled, number(typical))}`)];
    };
    const plain = (test: Test): string => {
      if ("part" in test)
        return test.kind === "zero" ? `${call(test.part)} ${script.equals} 0` : script.isNotANumber(call(test.part));
      const [value, numeric] = [read("get", test.name), read("number", test.name)];
      if (test.kind === "same") return `${value} ${script.equals} ${read("get", test.other)}`;
      if (!("value" in test)) return test.kind === "unset" ? script.isUnset(value) : script.isNotANumber(numeric);
      return `${test.kind === "==" ? `${value} ${script.equals}` : `${numeric} ${test.kind}`} ${text(test.value)}`;
    };
    const test = (tested: Test): string => (tested.negated ? script.not(plain(tested)) : plain(tested));
    return { conditional: script.conditional, result, test };
  }
}

function guardOf({ name, guard, arguments: args }: Transition): Evaluator | undefined {
  const rename = (part: Formula): string | undefined => (part.kind === "argument" ? args[part.index]?.name : undefined);
  return guard && formulaEvaluator({ subject: name, attribute: "guard", kind: "guard" }, guard, rename, new Map());
}

function deviceTables(
  model: Model,
  automaton: Automaton,
  evaluators: Evaluator[],
  writer: ScriptWriter,
  script: ScriptLanguage,
): Script["device"] {
  const optional = (value: Value | undefined): string => (value === undefined ? script.nothing : text(value));
  const defined = (evaluator: Evaluator | undefined): string => (evaluator ? writer.define(evaluator) : script.nothing);
  const initial = initialPosition(automaton).parameters;
  const parameters = Array.from(automaton.parameters.values(), ({ name, formula }) => {
    const identity = { subject: name, attribute: "normalised", kind: "normalisation" as const };
    const normalise =
      formula && formulaEvaluator(identity, formula, ({ kind }) => (kind === "name" ? "param" : undefined), new Map());
    const before = automaton.parameters.has(nameBefore(name)) ? undefined : nameBefore(name);
    const fields = {
      initial: optional(initial.get(name)),
      before: optional(before),
      normalise: defined(normalise),
    };
    return list([text(name), script.record(Object.entries(fields))]);
  });
  const calls = Array.from(automaton.transitions.values(), (transition) => {
    const { energy, duration, timeout, unpriced } = costsOf(model, evaluators, transition);
    const seen = argumentNames(automaton, transition);
    const fields = {
      edges: pairs(transition.edges),
      args: list(transition.arguments.map(({ name }, index) => list([text(name), text(seen[index] ?? name)]))),
      sets: pairs(fixedSettings(automaton, transition)),
      guard: defined(guardOf(transition)),
      energy: writer.nameOf(energy),
      duration: writer.nameOf(duration),
      timeout: writer.nameOf(timeout),
      interrupt: String(Number(transition.interrupt !== undefined)),
      unpriced: String(Number(unpriced)),
    };
    return list([text(transition.name), script.record(Object.entries(fields))]);
  });
  const states = Array.from(automaton.states.keys(), (state) =>
    list([text(state), writer.nameOf(powerOf(evaluators, state))]),
  );
  return { states, parameters, calls };
}

/** The automaton's `enum`s, and categories such as `1.10` that only look like numbers. */
function namesOf({ automaton, subjects }: Model, evaluators: readonly Evaluator[]): string[] {
  const members = [...(automaton?.parameters.values() ?? [])].flatMap(({ name, enum: names = [] }) =>
    Array.from(names, ([spelled, value]) => [name, valueOfKey(spelled), value]),
  );
  const isLikeNumber = (value: Value): boolean =>
    typeof value === "string" && valueOfKey(value) === value && parseNumber(value) !== undefined;
  const measured = subjects.flatMap(({ attributes }) => attributes.flatMap(({ domain }) => [...domain]));
  const tested = evaluators
    .flatMap(testsOf)
    .flatMap((test) => (test.kind === "==" ? [[test.name, [test.value]] as const] : []));
  const words = [...measured, ...tested].flatMap(([name, values]) =>
    values.filter(isLikeNumber).map((word) => [name, word, word]),
  );
  return unique([...members, ...words].map((row) => list(row.map(text))));
}

export function scriptOf(model: Model, script: ScriptLanguage, observer: Observer): Script {
  const { automaton } = model;
  const evaluators = evaluatorsOf(model, observer);
  const writer = new ScriptWriter(script);
  const models = evaluators.map((evaluator) =>
    list([text(evaluator.subject), text(evaluator.attribute), writer.define(evaluator)]),
  );
  const coverages = coveragesOf(model, evaluators)
    .filter(({ outside }) => outside.length > 0)
    .map((coverage) => list([text(coverage.name), text(coverage.kind ?? ""), writer.defineCoverage(coverage)]));
  if (automaton) warnOfMissingCosts(model, automaton, evaluators, observer);
  const device = automaton && deviceTables(model, automaton, evaluators, writer, script);
  return { functions: writer.lines.join("\n"), models, coverages, names: namesOf(model, evaluators), device };
}

export function rows(items: readonly string[], indent: string): string {
  return items.map((item) => `${indent}${item},\n`).join("");
}
