import { effectOf, initialPosition } from "../../automaton/step.js";
import type { Automaton, Transition } from "../../automaton/types.js";
import type { Observer } from "../../core/observer.js";
import type { Value } from "../../core/values.js";
import { argumentNames, nameBefore } from "../../dataset/call-parameters.js";
import type { Model } from "../../model/types.js";
import { bodyOf, type Syntax } from "./body.js";
import { evaluatorsOf, formulaEvaluator, powerOf, pricesOf, warnOfUnpriced } from "./evaluators.js";
import { type Language, spellFormula } from "./expression.js";
import { Identifiers } from "./names.js";
import type { Evaluator, Result, Routine, Test } from "./types.js";

/** What TypeScript and Python spell differently. Both take JSON's strings, numbers and lists. */
export interface ScriptLanguage {
  language: Language;
  /** Marks the names that the module keeps to itself. */
  privatePrefix: string;
  nothing: string;
  notANumber: string;
  conditional: Syntax["conditional"];
  /** `value` is the parameter's value of any type, and `numeric` is that as a number, or NaN. */
  test(test: Test, value: string, numeric: string): string;
  guarded(expression: string, typical: string): string;
  statement(text: string): string;
  definition(name: string, body: string[], isPublic: boolean): string[];
  record(fields: ReadonlyArray<[string, string]>): string;
}

/** A module's functions, and the rows of the tables that its fixed part reads. */
export interface Script {
  functions: string;
  models: string[];
  /** Missing without an automaton. */
  device?: { states: string[]; parameters: string[]; calls: string[] };
}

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
    return isPublic ? name : this.script.privatePrefix + name;
  }

  define(evaluator: Evaluator): string {
    for (const routine of evaluator.routines) {
      const name = this.nameOf(evaluator, routine);
      const body = bodyOf(routine.branch, this.syntaxFor(evaluator));
      this.lines.push(...this.script.definition(name, body, !name.startsWith(this.script.privatePrefix)));
    }
    return this.nameOf(evaluator);
  }

  private syntaxFor(evaluator: Evaluator): Syntax {
    const { script } = this;
    const read = (how: string, name: string): string =>
      `${script.privatePrefix}${how}(p, ${text(name)}${evaluator.unsetAsZero.includes(name) ? ", 0" : ""})`;
    const number = (value: number): string => (Number.isFinite(value) ? String(value) : script.notANumber);
    const result = ({ formula, parts, typical }: Result): string => {
      const part = (index: number): string => `${this.nameOf(evaluator, parts[index] as Routine)}(p)`;
      const spelled = spellFormula(formula, script.language, { number, name: (name) => read("number", name), part });
      return script.statement(`return ${typical === undefined ? spelled : script.guarded(spelled, number(typical))}`);
    };
    return {
      conditional: script.conditional,
      result,
      test: (test) => script.test(test, read("get", test.name), read("number", test.name)),
    };
  }
}

function guardOf({ name, guard, arguments: args }: Transition): Evaluator | undefined {
  const rename = (part: { kind: string; index?: number }): string | undefined =>
    part.kind === "argument" ? args[part.index ?? 0]?.name : undefined;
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
  const parameters = Array.from(automaton.parameters.values(), ({ name, enum: names = [], formula }) => {
    const identity = { subject: name, attribute: "normalised", kind: "normalisation" as const };
    const normalise =
      formula && formulaEvaluator(identity, formula, ({ kind }) => (kind === "name" ? "param" : undefined), new Map());
    const before = automaton.parameters.has(nameBefore(name)) ? undefined : nameBefore(name);
    const fields = {
      initial: optional(initial.get(name)),
      before: optional(before),
      names: pairs(names),
      normalise: defined(normalise),
    };
    return list([text(name), script.record(Object.entries(fields))]);
  });
  const calls = Array.from(automaton.transitions.values(), (transition) => {
    const { energy, duration, timeout, unpriced } = pricesOf(model, evaluators, transition);
    const seen = argumentNames(automaton, transition);
    const fields = {
      edges: pairs(transition.edges),
      args: list(transition.arguments.map(({ name }, index) => list([text(name), text(seen[index] ?? name)]))),
      sets: pairs(effectOf(automaton, { ...transition, arguments: [] }, [])),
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

export function scriptOf(model: Model, script: ScriptLanguage, observer: Observer): Script {
  const { automaton } = model;
  const evaluators = evaluatorsOf(model, observer);
  const writer = new ScriptWriter(script);
  const models = evaluators.map((evaluator) =>
    list([text(evaluator.subject), text(evaluator.attribute), writer.define(evaluator)]),
  );
  if (automaton) warnOfUnpriced(model, automaton, evaluators, observer);
  const device = automaton && deviceTables(model, automaton, evaluators, writer, script);
  return { functions: writer.lines.join("\n"), models, device };
}

export function rows(items: readonly string[], indent: string): string {
  return items.map((item) => `${indent}${item},\n`).join("");
}
