import type { Value } from "../../core/values.js";
import { type DriverApi, objectType } from "./api.js";
import { guessExpectation } from "./expectation.js";
import { type CHeader, type CVariable, isNumberType, resolveType } from "./header/types.js";
import { commonPrefix, snakeCase, uniqueName, wordsOf } from "./names.js";
import type { DriverObjects } from "./objects.js";
import { type CallRole, isLowPower, stateOfMode } from "./roles.js";
import { type ChosenFunction, requiredParameters } from "./select.js";
import { isLength, knownValues, LENGTHS, type ValueGuess } from "./values.js";

/** Every pair of parameter values costs bench time. */
const MAX_PARAMETERS = 7;
const MAX_FIELDS = 5;
const DEFAULT_TIMEOUT = 100;
const UNKNOWN_VALUES: ValueGuess = { values: [1, 2], note: "TODO: list its real values" };

export interface DraftArgument extends ValueGuess {
  name: string;
  parameter?: string;
}

export interface DraftCall {
  name: string;
  role: CallRole | { kind: "mode"; state?: string };
  /** C statements. The last gives the result. */
  code: string[];
  arguments: DraftArgument[];
  expect?: string;
  /** The structs that it takes besides the handle. */
  objectTypes: string[];
  notes: string[];
}

/** Writes the C code of each chosen function's call, and chooses the arguments to vary. */
export class CallWriter {
  constructor(
    private readonly header: CHeader,
    private readonly api: DriverApi,
    private readonly objects: DriverObjects,
    private readonly instance?: string,
  ) {}

  callsOf(chosen: ChosenFunction): DraftCall[] {
    const { header, api, objects } = this;
    const { name, ownName, role, returns, isOverloaded } = chosen;
    const parameters = requiredParameters(chosen);
    const objectTypes = parameters
      .flatMap((one) => objectType(header, one) ?? [])
      .filter((type) => type !== api.handle);
    const call: DraftCall = {
      name: ownName,
      role,
      code: [],
      arguments: [],
      expect: guessExpectation(header, chosen),
      objectTypes,
      notes: role.kind === "enter" && role.state === "TX" ? ["TODO: add the interrupt that ends TX"] : [],
    };
    const list = parameters.map((parameter, index) => {
      const next = parameters[index + 1];
      if (this.isValue(parameter)) {
        const value = this.value(
          chosen,
          { ...parameter, name: parameter.name ?? (isLength(parameter) ? "length" : `arg${index + 1}`) },
          call,
        );
        return isOverloaded ? `(${parameter.type.base})${value}` : value;
      }
      const expression = objects.expressionFor(parameter, next !== undefined && this.isValue(next) && isLength(next));
      if (role.kind === "setter" && objectType(header, parameter) !== api.handle)
        this.setFields(expression.replace("&", ""), parameter, call);
      return expression;
    });
    const text = `${this.instance ? `${this.instance}.` : ""}${name}(${list.join(", ")})`;
    if (role.kind === "init" && api.handle && objectType(header, { type: returns }) === api.handle) {
      const handle = objects.expressionFor({ name: "dev", type: { ...returns, isConst: false } }, false);
      const isPointer = resolveType(header, returns).pointers > 0;
      return [
        {
          ...call,
          code: [`${handle} = ${text};`, ...(isPointer ? [handle] : [])],
          expect: isPointer ? "!= NULL" : undefined,
        },
      ];
    }
    call.code.push(text);
    return this.powerModes(call) ?? [call];
  }

  private isValue({ type }: CVariable): boolean {
    const { base, pointers, definition } = resolveType(this.header, type);
    return pointers === 0 && !type.isReference && (definition?.kind === "enum" || isNumberType(base));
  }

  /** `$name` for an argument that is worth varying, and else a constant. */
  private value(chosen: ChosenFunction, parameter: CVariable & { name: string }, call: DraftCall): string {
    const { comment, ownName, role } = chosen;
    const isOnlyValue = requiredParameters(chosen).filter((one) => this.isValue(one) && !isLength(one)).length === 1;
    const [own = ""] = new RegExp(`param\\S* +${parameter.name}\\b[^@]*`).exec(comment) ?? [];
    const subjects = isOnlyValue && role.kind === "setter" ? [subjectOf(ownName)] : [];
    const isNumber = this.header.types.get(resolveType(this.header, parameter.type).base)?.kind !== "enum";
    const guess: ValueGuess | undefined =
      isNumber && isLength(parameter)
        ? { values: LENGTHS, note: "lengths" }
        : (knownValues(this.header, parameter, own, subjects) ??
          (isOnlyValue
            ? knownValues(this.header, parameter, comment.replace(/@(?:return|retval|code)[^@]*/g, ""), [])
            : undefined) ??
          (role.kind === "setter" && !/addr|pin|pipe|index|id$/i.test(parameter.name) ? UNKNOWN_VALUES : undefined));
    if (guess && guess.values.length > 1) return `$${addArgument(call, parameter.name, guess)}`;
    const value: Value = guess?.values[0] ?? (/timeout|_ms$|^ms$/i.test(parameter.name) ? DEFAULT_TIMEOUT : 0);
    call.notes.push(guess ? `guess: ${parameter.name}` : `TODO: ${parameter.name}`);
    return isNumber || guess ? String(value) : `(${parameter.type.base})0`;
  }

  /** One struct sets several parameters. */
  private setFields(variable: string, parameter: CVariable, call: DraftCall): void {
    const { definition } = resolveType(this.header, parameter.type);
    if (definition?.kind !== "record" || !/^\w+$/.test(variable) || !this.objects.holdsValue(variable)) return;
    const unset: string[] = [];
    for (const field of definition.fields) {
      const { name = "", comment = "", type, text } = field;
      const subjects = [...(comment.match(/[a-z]{6,}/gi) ?? []), ...wordsOf(name).slice(0, 1)];
      const guess = !type.isConst && !/[^:]:[^:]/.test(text) && knownValues(this.header, field, comment, subjects);
      if (guess && call.arguments.length < MAX_FIELDS)
        call.code.push(`${variable}.${name} = $${addArgument(call, name, guess)};`);
      else if (!/reserved|unused|not_used/i.test(name)) unset.push(name);
    }
    if (unset.length > 0)
      call.notes.push(`TODO: set what else ${variable} needs: ${unset.slice(0, MAX_FIELDS).join(", ")}`);
  }

  /** A setter whose values are named like sleep and normal becomes a call for each. */
  private powerModes(call: DraftCall): DraftCall[] | undefined {
    const [only, other] = call.arguments;
    if (!only || other || call.role.kind === "getter" || typeof only.values[0] !== "string") return undefined;
    const names = only.values.map(String);
    const own = names.map((name) => name.slice(commonPrefix(names).length));
    const states = own.map(stateOfMode);
    if (
      !/mode|state|power$/.test(snakeCase(call.name)) ||
      !states.some((state) => state && (isLowPower(state) || state === "STANDBY"))
    )
      return undefined;
    return names.map((value, index) => ({
      ...call,
      name: `${call.name}_${(states[index] ?? snakeCase(own[index] ?? "").replace(/_?mode_?/, "")).toLowerCase()}`,
      role: { kind: "mode", state: states[index] },
      code: call.code.map((statement) => statement.replace(`$${only.name}`, value)),
      arguments: [],
    }));
  }
}

/**
 * Makes parameters of the settings, first of those whose values the header gives. One that gets none keeps a single
 * value: if it varied, its effect on other calls and states would pass for noise.
 */
export function addParameters(calls: readonly DraftCall[]): void {
  const settings = calls
    .filter(({ role }) => role.kind === "setter" || role.kind === "enter")
    .flatMap((call) => call.arguments.map((argument) => ({ call, argument })))
    .filter(({ call, argument }) => call.role.kind === "setter" || argument.values !== LENGTHS);
  const isUnknown = ({ values }: DraftArgument): number => Number(values === UNKNOWN_VALUES.values);
  const taken = new Set<string>();
  for (const { call, argument } of settings.sort((a, b) => isUnknown(a.argument) - isUnknown(b.argument))) {
    const subject = call.arguments.length === 1 && call.code.length === 1 ? subjectOf(call.name) : "";
    if (taken.size < MAX_PARAMETERS)
      argument.parameter = uniqueName(subject || snakeCase(argument.name) || "value", taken);
    else
      Object.assign(argument, {
        values: argument.values.slice(0, 1),
        note: "TODO: choose a value, or vary it as a parameter",
      });
  }
}

/** `tx_power` for `setTxPower`. */
function subjectOf(setter: string): string {
  return wordsOf(setter)
    .filter((word) => !/^(?:set|config|configure|select)$/.test(word))
    .join("_");
}

function addArgument(call: DraftCall, wanted: string, guess: ValueGuess): string {
  const name = uniqueName(wanted, new Set(["function", "arguments", ...call.arguments.map((other) => other.name)]));
  call.arguments.push({ name, ...guess });
  return name;
}

/** Joins calls such as beginPacket, write and endPacket into one, since only together they do something. */
export function joinBeginAndEnd(calls: readonly DraftCall[]): DraftCall[] {
  const named = (text: string): DraftCall | undefined => calls.find(({ name }) => snakeCase(name) === text);
  const begin = calls.find(
    ({ name }) => /^begin_./.test(snakeCase(name)) && named(snakeCase(name).replace("begin", "end")),
  );
  const [write, end] = [named("write"), begin && named(snakeCase(begin.name).replace("begin", "end"))];
  if (!begin || !write || !end || begin.arguments.length + end.arguments.length > 0) return [...calls];
  const joined: DraftCall = {
    ...write,
    name: snakeCase(begin.name).replace("begin", "send"),
    code: [`(void)${begin.code.at(-1)};`, `(void)${write.code.at(-1)};`, ...end.code],
    expect: end.expect,
    notes: ["guess: only the last result shows a failure", ...begin.notes, ...write.notes, ...end.notes],
  };
  return calls.flatMap((call) => (call === begin ? joined : call === write || call === end ? [] : call));
}
