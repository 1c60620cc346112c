import { WattomataError } from "../../../core/errors.js";
import { indent } from "../../../core/indent.js";
import type { Value } from "../../../core/values.js";
import type { Automaton, Transition } from "../../automaton/types.js";
import { calleeOf, comment, expression, identifier, includeLine, isKeyword } from "./syntax.js";

/** All of the generated C that comes from the user's driver, or from its stub. */
export interface DriverCode {
  isCpp: boolean;
  /** At the top of the file. */
  declarations: string[];
  setup: string[];
  reset: string[];
  callee(transition: Transition): string;
  argument(transition: Transition, index: number, value: Value): string;
  /** For an interrupt. */
  condition(transition: Transition): string;
}

export const MAX_INT = 32_767;

/** An interrupt calls a function only if it names one. */
export function makesCall(transition: Transition): boolean {
  return !transition.interrupt || transition.function !== undefined;
}

function needsCpp({ codegen, transitions }: Automaton): boolean {
  const spelled = [...transitions.values()].flatMap((transition) => [
    transition.function ?? transition.name,
    transition.interrupt?.waitUntil ?? "",
    ...transition.arguments.flatMap(({ values }) => values.map(String)),
  ]);
  const code = [codegen.prefix, ...spelled, ...codegen.setup, ...codegen.reset];
  return (
    (codegen.instance ?? codegen.className) !== undefined ||
    codegen.includes.some((header) => /\.(hpp|hh|hxx)\W?$/.test(header)) ||
    code.some((text) => /\w::\w/.test(text.replace(/"(?:[^"\\]|\\.)*"/g, "")))
  );
}

/** Either mistake would compile, and measure something other than the call. */
function checkCallees(automaton: Automaton, called: readonly Transition[]): void {
  const callers = new Map<string, string>();
  for (const transition of called.filter((one) => one.function === undefined)) {
    const { name } = transition;
    const callee = calleeOf(automaton, transition);
    const nextStep = `Name the driver's function as transition.${name}.codegen.function.`;
    if (isKeyword(callee)) throw new WattomataError(`${callee} is a keyword of C, and names no function`, { nextStep });
    const other = callers.get(callee);
    if (other !== undefined) throw new WattomataError(`${other} and ${name} would both call ${callee}`, { nextStep });
    callers.set(callee, name);
  }
}

export function realDriver(automaton: Automaton, used: readonly Transition[]): DriverCode {
  checkCallees(automaton, used.filter(makesCall));
  const { includes, setup, reset } = automaton.codegen;
  return {
    isCpp: needsCpp(automaton),
    declarations: includes.map(includeLine),
    setup,
    reset,
    callee: (transition) => calleeOf(automaton, transition),
    argument: (_transition, _index, value) => expression(value),
    condition({ name, interrupt }) {
      if (interrupt?.waitUntil) return interrupt.waitUntil;
      throw new WattomataError(`the firmware cannot tell when the interrupt ${name} has fired`, {
        nextStep: `Give a C condition as transition.${name}.codegen.wait_until, or use --stub-driver.`,
      });
    },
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
    callee: (transition) => names.get(transition) as string,
    argument: (transition, index, value) =>
      String(
        Number.isInteger(value) && Math.abs(Number(value)) <= MAX_INT
          ? value
          : transition.arguments[index]?.values.indexOf(value),
      ),
    condition: () => "++stub_polls % 2 == 0",
  };
}
