import { indent } from "../../core/indent.js";
import type { Exporter } from "../exporter.js";
import { bracedConditional, type Helper, helpersFor } from "./body.js";
import { operationHelpers } from "./expression.js";
import { headline, nameOfModel } from "./names.js";
import { rows, type Script, type ScriptLanguage, scriptOf } from "./script.js";

const TYPESCRIPT: ScriptLanguage = {
  language: "typescript",
  nothing: "undefined",
  notANumber: "NaN",
  conditional: bracedConditional,
  equals: "===",
  isUnset: (value) => `${value} === undefined`,
  isNotANumber: (value) => `Number.isNaN(${value})`,
  not: (test) => `!(${test})`,
  guarded: (expression, typical) => `_finite(${expression}, ${typical})`,
  statement: (text) => `${text};`,
  definition: (name, body, isPublic) => [
    `${isPublic ? "export " : ""}function ${name}(${body.some((line) => /\(p[,)]/.test(line)) ? "p" : "_p"}: Settings = {}): number {`,
    ...indent(body),
    "}",
    "",
  ],
  record: (fields) => `{ ${fields.map(([name, value]) => `${name}: ${value}`).join(", ")} }`,
};

const TYPES = `export type Value = number | string;
/** Parameters by name. One that is missing is unset. */
export type Settings = Readonly<Record<string, Value | undefined>>;
type Formula = (p: Settings) => number;
`;

/** Each comes after those that it uses. */
const helpersOf = ({ names }: Script): Helper[] => [
  [
    "named",
    `const NAMES: ReadonlyArray<readonly [name: string, spelled: Value, value: Value]> = [
${rows(names, "  ")}];

function _named(name: string, spelled: Value | undefined): Value | undefined {
  return NAMES.find((row) => row[0] === name && row[1] === spelled)?.[2];
}
`,
  ],
  [
    "read",
    `function _read(name: string, value: Value | undefined): Value | undefined {
  if (value === undefined || value === null || value === "" || value !== value) return undefined;
  if (typeof value !== "string") return Number(value);
  return _named(name, value) ?? (/^\\s*[-+]?(\\d+\\.?\\d*|\\.\\d+)(e[-+]?\\d+)?\\s*$/i.test(value) ? Number(value) : value);
}
`,
  ],
  [
    "get",
    `function _get(p: Settings, name: string, unset?: Value): Value | undefined {
  return _read(name, Object.prototype.hasOwnProperty.call(p, name) ? p[name] : undefined) ?? unset;
}
`,
  ],
  [
    "number",
    `function _number(p: Settings, name: string, unset?: Value): number {
  const value = _get(p, name, unset);
  return typeof value === "number" ? value : NaN;
}
`,
  ],
  [
    "finite",
    `function _finite(value: number, typical: number): number {
  return Number.isFinite(value) ? value : typical;
}
`,
  ],
  [
    "bits",
    `function _bits(value: number): number {
  return Math.abs(Math.trunc(value)).toString(2).replace(/0/g, "").length;
}
`,
  ],
  ...operationHelpers("typescript").map(
    ({ name, operands, expression }): Helper => [
      name,
      `function _${name}(${operands.map((operand) => `${operand}: number`).join(", ")}): number {\n  return ${expression};\n}\n`,
    ],
  ),
];

const predictSource = ({
  models,
  coverages,
}: Script): string => `const MODELS: ReadonlyArray<readonly [subject: string, attribute: string, formula: Formula]> = [
${rows(models, "  ")}];
const COVERAGES: ReadonlyArray<readonly [subject: string, kind: string, covers: Formula]> = [
${rows(coverages, "  ")}];

function checked(value: number, what: string): number {
  if (Number.isNaN(value)) throw new Error(what + " has no value: a parameter that it needs is unset");
  return value;
}

/** An attribute of a state, a call or a table. */
export function predict(subject: string, attribute: string, settings: Settings = {}): number {
  const found = MODELS.find((model) => model[0] === subject && model[1] === attribute);
  if (!found) throw new Error("the model has no " + subject + "." + attribute);
  return checked(found[2](settings), subject + "." + attribute);
}

function covered(subject: string, kind: string | undefined, p: Settings): boolean {
  return COVERAGES.every((row) => row[0] !== subject || row[1] !== (kind ?? row[1]) || row[2](p));
}

/** False where \`predict\` gives only a typical value for an unset parameter, or leaves the known range. */
export function covers(subject: string, settings: Settings = {}): boolean {
  if (!MODELS.some((model) => model[0] === subject)) throw new Error("the model has no " + subject);
  return covered(subject, undefined, settings);
}
`;

const accountSource = ({
  states,
  parameters,
  calls,
}: NonNullable<Script["device"]>): string => `type Pairs<T> = ReadonlyArray<readonly [string, T]>;
type Maybe = Formula | undefined;

interface Parameter {
  initial: Value | undefined;
  before: string | undefined;
  normalise: Maybe;
}

interface Call {
  edges: Pairs<string>;
  /** Each argument's own name, and the name under which models see it. */
  args: Pairs<string>;
  sets: Pairs<Value>;
  guard: Maybe;
  energy: Maybe;
  duration: Maybe;
  timeout: Maybe;
  interrupt: number;
  unpriced: number;
}

const STATES = new Map<string, Maybe>([
${rows(states, "  ")}]);
const PARAMETERS = new Map<string, Parameter>([
${rows(parameters, "  ")}]);
const CALLS = new Map<string, Call>([
${rows(calls, "  ")}]);

function normalised(name: string, value: Value | undefined): Value | undefined {
  const [read, normalise] = [_read(name, value), PARAMETERS.get(name)?.normalise];
  return _named(name, value) ?? _named(name, read) ?? (normalise && typeof read === "number" ? normalise({ param: read }) : read);
}

function joined(p: Settings, more: Pairs<Value | undefined>): Settings {
  const all: Record<string, Value | undefined> = Object.assign(Object.create(null), p);
  for (const [name, value] of more) all[name] = value;
  return all;
}

/** Adds up calls and waits as \`wattomata predict\` does. Interrupts fire by themselves. */
export class Account {
  state = "UNINITIALIZED";
  settings = joined({}, Array.from(PARAMETERS, ([name, { initial }]) => [name, initial] as const));
  energy_J = 0;
  duration_s = 0;
  /** The states and calls that were met and have no model. The totals lack it. */
  readonly unpriced = new Set<string>();
  /** Those that were met with settings that the model does not cover. */
  readonly uncovered = new Set<string>();

  wait(seconds: number): void {
    if (seconds === 0) return;
    if (Number.isNaN(seconds)) throw new Error("a wait cannot last " + seconds + " s");
    if (!covered(this.state, "state", this.settings)) this.uncovered.add(this.state);
    const power = STATES.get(this.state);
    if (power) this.energy_J += checked(power(this.settings), this.state) * seconds;
    else this.unpriced.add(this.state);
    this.duration_s += seconds;
  }

  /** For a parameter that no call sets. */
  set(name: string, value: Value): void {
    if (!PARAMETERS.has(name)) throw new Error("there is no parameter " + name);
    this.settings = joined(this.settings, [[name, normalised(name, value)]]);
  }

  /** The arguments are as the automaton spells them. */
  call(name: string, ...args: Value[]): void {
    const move = CALLS.get(name)?.interrupt ? undefined : this.plan(name, args);
    if (!move) throw new Error(name + "(" + args.join(", ") + ") is not a call that is allowed in " + this.state);
    move.take();
    for (let fired = 0; fired < 1000; fired++) {
      const due = Array.from(CALLS).flatMap(([other, { interrupt }]) => (interrupt && this.plan(other, [])) || []);
      const first = due.sort((a, b) => a.timeout - b.timeout)[0];
      if (!first) return;
      if (first.timeout === Infinity) throw new Error("the model does not say when " + this.state + " ends");
      this.wait(first.timeout);
      first.take();
    }
    throw new Error("after " + name + " the interrupts never end");
  }

  private plan(name: string, args: Value[]): { timeout: number; take(): void } | undefined {
    const call = CALLS.get(name);
    const to = new Map(call?.edges).get(this.state);
    if (!call || to === undefined || args.length !== call.args.length) return undefined;
    const given = call.args.map(([own, seen], index) => ({ own, seen, value: normalised(seen, args[index]) }));
    if (call.guard && !call.guard(joined(this.settings, given.map(({ own, value }) => [own, value])))) return undefined;
    const values = [...call.sets, ...given.map(({ seen, value }) => [seen, value] as const)];
    const effect = values.filter(([seen]) => PARAMETERS.has(seen));
    const before = effect.map(([seen]) => [PARAMETERS.get(seen)?.before ?? seen, this.settings[seen]] as const);
    const p = joined(this.settings, [...before, ...values, ["source_state", this.state]]);
    const take = (): void => {
      const duration = checked(call.duration?.(p) ?? 0, name);
      if (call.unpriced) this.unpriced.add(name);
      if (!covered(name, "transition", p)) this.uncovered.add(name);
      if (call.energy) this.energy_J += checked(call.energy(p), name);
      if (call.energy) this.duration_s += duration;
      else this.wait(duration);
      this.state = to;
      this.settings = joined(this.settings, effect);
    };
    return { timeout: checked(call.timeout?.(p) ?? Infinity, name), take };
  }
}
`;

export const typescriptExporter: Exporter = {
  export(model, _, observer) {
    const script = scriptOf(model, TYPESCRIPT, observer);
    const code = [script.functions, predictSource(script), ...(script.device ? [accountSource(script.device)] : [])];
    const parts = [`// ${headline(model)}\n`, TYPES, ...helpersFor(code.join(""), helpersOf(script), "_"), ...code];
    return [{ name: `${nameOfModel(model)}.ts`, content: parts.join("\n") }];
  },
};
