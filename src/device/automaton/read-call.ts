import type { Path, YamlFile } from "../../core/yaml-file.js";
import { listOf } from "./read-values.js";
import type { DfaFile, DfaTransition } from "./schema.js";
import { checkPlaceholders, parseComparison, parseTemplate } from "./template.js";
import type { Argument, CallTemplate, Expectation, Transition } from "./types.js";

const UNCHECKED = "any";

type GivenCall = Pick<NonNullable<DfaFile["codegen"]>, "call" | "expect">;

/** `codegen.call` and `codegen.expect`, of one transition or as the file's defaults. */
export type CallSettings = Pick<Transition, "template" | "expect">;

export function readCallSettings(
  yaml: YamlFile,
  path: Path,
  given: GivenCall | null | undefined,
  args: readonly Argument[] = [],
): CallSettings {
  const names = args.map(({ name }) => name);
  const [statements, expected] = [listOf(given?.call), listOf(given?.expect).map(String)];
  const readTemplate = (): CallTemplate => {
    const template = parseTemplate(statements);
    checkPlaceholders([...template.statements, template.result].join(" "), names);
    return template;
  };
  const readExpectation = (): Expectation => {
    checkPlaceholders(expected.join(" "), names);
    return { anyOf: expected.includes(UNCHECKED) ? [] : expected.map(parseComparison) };
  };
  return {
    ...(given?.call != null && { template: yaml.attempt([...path, "call"], readTemplate) }),
    ...(expected.length > 0 && { expect: yaml.attempt([...path, "expect"], readExpectation) }),
  };
}

/** A transition's own settings, and the file's defaults where it has none. */
export function callSettingsOf(
  yaml: YamlFile,
  path: Path,
  { codegen }: DfaTransition,
  transition: Pick<Transition, "arguments" | "returnValues" | "function" | "interrupt">,
  defaults: CallSettings,
): CallSettings {
  const own = readCallSettings(yaml, [...path, "codegen"], codegen, transition.arguments);
  const callsNothing = transition.interrupt && transition.function === undefined && !own.template;
  const template = own.template ?? (callsNothing ? undefined : defaults.template);
  const returnsData = transition.returnValues.some(({ expression }) => expression === undefined);
  const hasResult = !callsNothing && (!template || template.result !== undefined);
  if (!hasResult && (own.expect?.anyOf.length || (returnsData && template))) {
    yaml.addError(
      `${String(path.at(-1))} has no result to ${returnsData ? "log" : "check"}`,
      yaml.placeOf(returnsData ? [...path, "return_value"] : [...path, "codegen", "expect"], "key"),
      "End codegen.call with the call or the variable that gives the result.",
    );
  }
  const inherited = hasResult && !returnsData && defaults.expect && { ...defaults.expect, isDefault: true };
  const expect = own.expect ?? inherited;
  return { ...(template && { template }), ...(expect && { expect }) };
}
