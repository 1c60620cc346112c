import { at } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import { sum } from "../../../core/statistics.js";
import { formatDuration, formatPercent } from "../../../core/units.js";
import type { Transition } from "../../../device/automaton/types.js";
import { UNSET_KEY } from "../../../model/evaluate.js";
import { constant } from "../../workload/expression.js";
import type { Expression, Operand, Statement, StatementOf, Variables, WeightedValue } from "../../workload/types.js";
import { asNumber, combinationsOf, type JointValues, pointsOf } from "../../workload/values.js";
import {
  completeOperands,
  expressionOf,
  spelled,
  spellingsOfArgument,
  spellingsOfParameter,
} from "../device/arguments.js";
import { operandsByName } from "../named-operands.js";
import type { Weighted } from "./states.js";
import type { DeviceMember, System } from "./system.js";

// What statements mean for given devices and variables. Both the exact run and the drawn one build on this.

export type BoundCall =
  { target: DeviceMember<Transition>; options: JointValues[] } | { times: Array<Weighted<number>> };

/** Relative differences below this come from rounding. */
export const ROUNDING = 1e-9;

/** A normal distribution's tail may reach below 0 this often, and is cut there. That moves its mean by under 0.2 %. */
const MAX_NEGATIVE = 0.01;

export function timesOf(time: Expression, variables: Variables): Array<Weighted<number>> {
  const times = pointsOf(time, variables).map(({ value, probability }) => ({ value: asNumber(value), probability }));
  const negative = times.filter(({ value }) => value < 0);
  if (sum(negative.map(({ probability }) => probability)) <= MAX_NEGATIVE) {
    return times.map(({ value, probability }) => ({ value: Math.max(0, value), probability }));
  }
  throw new WattomataError(`this time can be negative (${formatDuration(at(negative, 0).value)})`, {
    nextStep: "Keep it above 0, as in max(0 s, …), or draw it from lognormal.",
  });
}

export function countsOf(count: Expression, variables: Variables): Array<Weighted<number>> {
  return pointsOf(count, variables).map(({ value, probability }) => {
    const whole = Math.round(asNumber(value));
    const isWhole = Math.abs(asNumber(value) - whole) <= 1e-12 * Math.max(1, whole);
    if (whole >= 0 && Number.isSafeInteger(whole) && isWhole) return { value: whole, probability };
    throw new WattomataError(`the count must be a whole number from 0 to 9e15, not ${value}`, {
      nextStep: "Round it with ceil, floor or round.",
    });
  });
}

/** Operands with names go to their places. A C expression such as `x = 1` names no argument, and stays as it is. */
function inOrder(call: string, transition: Transition, operands: readonly Operand[]): readonly Operand[] {
  const names = transition.arguments.map(({ name }) => name);
  const isValue = (text: string): boolean =>
    transition.arguments.some(({ values }) =>
      values.some((value) => String(value).replace(/\s/g, "") === text.replace(/\s/g, "")),
    );
  if (!operands.some(({ named, text }) => named && !isValue(text))) return operands;
  const given = operandsByName(call, names, operands);
  return transition.arguments.map(({ name, values }, index) => {
    const operand = given[index];
    if (operand) return operand;
    const [only, other] = values;
    if (only !== undefined && other === undefined) return { text: String(only), parsed: constant(only) };
    throw new WattomataError(`${call} is given no ${name}`, { nextStep: `Add ${name} = ….` });
  });
}

/** A log does not fix the order of a call's arguments, so several must be named. One that is left out is unset. */
function statelessOperands(call: string, transition: Transition, operands: readonly Operand[]): Operand[] {
  const names = transition.arguments.map(({ name }) => name);
  if (names.length > 1 && operands.some(({ named }) => !named)) {
    throw new WattomataError(`the arguments of ${call} need their names`, {
      nextStep: `Write ${call}(${names.map((name) => `${name} = …`).join(", ")}).`,
    });
  }
  return operandsByName(call, names, operands).map((operand) => operand ?? { text: "", parsed: constant(UNSET_KEY) });
}

/** `wait` is a wait, unless a driver has a call of that name and it is given no time. */
export function bindCall(system: System, { name, operands }: StatementOf<"call">, variables: Variables): BoundCall {
  const only = operands.length === 1 ? operands[0]?.parsed : undefined;
  const isTime = only !== undefined && !(only instanceof WattomataError) && only.timePower === 1;
  if (name === "wait" && isTime) return { times: timesOf(only, variables) };
  const target = system.findCall(name);
  if (!target && name !== "wait") throw system.unknownCall(name);
  if (!target) {
    if (only instanceof WattomataError) throw only;
    throw new WattomataError("wait takes one time, with its unit", {
      nextStep: "Write it like wait(1.5 s), and check the spelling of its variables.",
    });
  }
  const automaton = system.automatonOf(target.device);
  const hint = isTime ? " To let time pass, write wait(5 s)." : "";
  const all = at(system.devices, target.device).isStateless
    ? statelessOperands(name, target.member, operands)
    : completeOperands(name, target.member, inOrder(name, target.member, operands), hint);
  const spellings = all.map((_, index) => spellingsOfArgument(automaton, target.member, index));
  const expressions = all.map((operand, index) => expressionOf(operand, at(spellings, index)));
  const options = combinationsOf(expressions, variables).map(({ values, probability }) => ({
    values: values.map((value, index) => spelled(value, at(spellings, index))),
    probability,
  }));
  return { target, options };
}

export function bindSet(
  system: System,
  { parameter, value }: Pick<StatementOf<"set">, "parameter" | "value">,
  variables: Variables,
): { target: DeviceMember<{ name: string }>; options: WeightedValue[] } {
  const target = system.parameter(parameter);
  const spellings = spellingsOfParameter(system.automatonOf(target.device), target.member.name);
  const options = pointsOf(value, variables).map((point) => ({ ...point, value: spelled(point.value, spellings) }));
  return { target, options };
}

function truthOf(value: number): number {
  if (Number.isInteger(value)) return Number(value !== 0);
  throw new WattomataError(`if takes a condition, not the number ${value}`, {
    nextStep: "Compare it with something. For a random branch, write chance 10% { … }.",
  });
}

export function branchesOf(
  statement: StatementOf<"choose" | "if">,
  variables: Variables,
): Array<Weighted<Statement[]>> {
  const shareOf = (expression: Expression, share: (value: number) => number): number =>
    sum(pointsOf(expression, variables).map(({ value, probability }) => probability * share(asNumber(value))));
  const branches =
    statement.kind === "if"
      ? [{ probability: shareOf(statement.condition, truthOf), value: statement.body }]
      : statement.branches.map(({ probability, body }) => ({ probability: shareOf(probability, Number), value: body }));
  const total = sum(branches.map(({ probability }) => probability));
  if (total > 1 + ROUNDING || branches.some(({ probability }) => probability < 0)) {
    throw new WattomataError(`the probabilities come to ${formatPercent(total, 1)}, or one is negative`, {
      nextStep: "Write each like 10% or 0.1. Together they are at most 100%.",
    });
  }
  return [...branches, { probability: total > 1 - 1e-14 ? 0 : 1 - total, value: statement.otherwise }];
}
