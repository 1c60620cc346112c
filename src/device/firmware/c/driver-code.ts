import { WattomataError } from "../../../core/errors.js";
import { indent } from "../../../core/indent.js";
import type { Value } from "../../../core/values.js";
import { type PlaceFinder, placeFinder } from "../../automaton/places.js";
import { fillTemplate, placeholdersIn } from "../../automaton/template.js";
import type { Automaton, CallTemplate, Expectation, Transition } from "../../automaton/types.js";
import { SourceLines } from "./source-lines.js";
import { calleeOf, comment, expression, identifier, includeLine, isKeyword } from "./syntax.js";

/** A call in C, with its arguments filled in. */
export interface CallCode extends CallTemplate {
  expect?: Expectation;
  /** The expressions to log after it. */
  outputs: string[];
}

/** All of the generated C that comes from the user's driver, or from its stub. */
export interface DriverCode {
  isCpp: boolean;
  /** At the top of the file. */
  declarations: string[];
  setup: string[];
  reset: string[];
  call(transition: Transition, args: readonly string[]): CallCode;
  argument(transition: Transition, index: number, value: Value): string;
  /** For an interrupt. */
  condition(transition: Transition): string;
  /** Makes the compiler report errors in `lines` at the transition in the automaton's file. */
  attribute(transition: Transition, lines: readonly string[]): string[];
}

export const MAX_INT = 32_767;
const PLAIN_CALL: CallTemplate = { statements: [], result: "$function($arguments)" };

/** An interrupt calls a function only if it names one. */
export function makesCall(transition: Transition): boolean {
  return !transition.interrupt || transition.function !== undefined || transition.template !== undefined;
}

function textOf({ template = PLAIN_CALL }: Transition): string {
  return [...template.statements, template.result].join(" ");
}

function outputsOf({ returnValues }: Transition): string[] {
  return returnValues.flatMap(({ expression }) => expression ?? []);
}

function needsCpp({ codegen, transitions }: Automaton): boolean {
  const spelled = [...transitions.values()].flatMap((transition) => [
    transition.function ?? transition.name,
    transition.interrupt?.waitUntil ?? "",
    textOf(transition),
    ...(transition.expect?.anyOf.map(({ operand }) => operand) ?? []),
    ...transition.arguments.flatMap(({ values }) => values.map(String)),
  ]);
  const code = [codegen.prefix, ...spelled, ...(codegen.declarations ?? []), ...codegen.setup, ...codegen.reset];
  return (
    (codegen.instance ?? codegen.className) !== undefined ||
    codegen.includes.some((header) => /\.(hpp|hh|hxx)\W?$/.test(header)) ||
    code.some((text) => /\w::\w/.test(text.replace(/"(?:[^"\\]|\\.)*"/g, "")))
  );
}

/** Either mistake would compile, and measure something other than the call. */
function checkCallees(automaton: Automaton, called: readonly Transition[], placeOf: PlaceFinder): void {
  const callers = new Map<string, string>();
  for (const transition of called) {
    if (transition.function !== undefined || !placeholdersIn(textOf(transition)).includes("function")) continue;
    const { name } = transition;
    const callee = calleeOf(automaton, transition);
    const refuse = (reason: string): never => {
      const nextStep = `Name the driver's function as transition.${name}.codegen.function.`;
      throw new WattomataError(reason, { place: placeOf(["transition", name], "key"), nextStep });
    };
    if (isKeyword(callee)) refuse(`${callee} is a keyword of C, and names no function`);
    if (callers.has(callee)) refuse(`${callers.get(callee)} and ${name} would both call ${callee}`);
    callers.set(callee, name);
  }
}

function realCall(automaton: Automaton, transition: Transition, args: readonly string[]): CallCode {
  const { template: { statements, result } = PLAIN_CALL, expect } = transition;
  const callee = calleeOf(automaton, transition);
  const byName = new Map(transition.arguments.map(({ name }, index) => [name, args[index] ?? ""]));
  const fill = (code: string): string => fillTemplate(code, callee, byName);
  return {
    statements: statements.map(fill),
    // An argument may be named "function" or "arguments", which hides those in a template.
    result: transition.template ? result && fill(result) : `${callee}(${args.join(", ")})`,
    expect: expect && { ...expect, anyOf: expect.anyOf.map((one) => ({ ...one, operand: fill(one.operand) })) },
    outputs: outputsOf(transition).map(fill),
  };
}

export function realDriver(automaton: Automaton, used: readonly Transition[]): DriverCode {
  const placeOf = placeFinder(automaton);
  checkCallees(automaton, used.filter(makesCall), placeOf);
  const { includes, declarations = [], setup, reset } = automaton.codegen;
  const lines = new SourceLines(automaton, placeOf);
  return {
    isCpp: needsCpp(automaton),
    declarations: [
      ...lines.ofList("includes", includes.map(includeLine)),
      ...lines.ofList("declarations", declarations),
    ],
    setup: lines.ofList("setup", setup),
    reset: lines.ofList("reset", reset),
    call: (transition, args) => realCall(automaton, transition, args),
    argument: (_transition, _index, value) => expression(value),
    condition({ name, interrupt }) {
      if (interrupt?.waitUntil) return interrupt.waitUntil;
      throw new WattomataError(`the firmware cannot tell when the interrupt ${name} has fired`, {
        place: placeOf(["transition", name], "key"),
        nextStep: `Give a C condition as transition.${name}.codegen.wait_until, or use --stub-driver.`,
      });
    },
    attribute: (transition, code) => lines.ofTransition(transition, code),
  };
}

function stubFunction(name: string, transition: Transition): string[] {
  const names = transition.arguments.map((_, index) => `argument_${index}`);
  return [
    "",
    comment(transition.name),
    `static int ${name}(${names.map((argument) => `long ${argument}`).join(", ") || "void"}) {`,
    ...indent([
      `stub_sum = (uint8_t)(stub_sum + 1u${names.map((argument) => ` + (uint8_t)${argument}`).join("")});`,
      "return stub_sum;",
    ]),
    "}",
  ];
}

/**
 * Needs nothing of the user's. Each function adds its arguments to a sum and returns that, an argument that is no
 * small whole number becomes its index among the values, and interrupts fire at the second poll.
 */
export function stubDriver(used: readonly Transition[]): DriverCode {
  const called = used.filter(makesCall);
  const names = new Map(
    called.map((transition, index) => [transition, `stub_${index}_${identifier(transition.name)}`]),
  );
  const functions = [...names].flatMap(([transition, name]) => stubFunction(name, transition));
  return {
    isCpp: false,
    declarations: ["volatile uint8_t stub_sum;", "uint8_t stub_polls;", ...functions],
    setup: [],
    reset: [],
    call: (transition, args) => ({
      statements: [],
      result: `${names.get(transition)}(${args.join(", ")})`,
      expect: { anyOf: [] },
      outputs: outputsOf(transition).map(() => "stub_sum"),
    }),
    attribute: (_transition, lines) => [...lines],
    argument: (transition, index, value) =>
      String(
        Number.isInteger(value) && Math.abs(Number(value)) <= MAX_INT
          ? value
          : transition.arguments[index]?.values.indexOf(value),
      ),
    condition: () => "++stub_polls % 2 == 0",
  };
}
