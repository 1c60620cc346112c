import { at, range } from "../../../core/arrays.js";
import { indent } from "../../../core/indent.js";
import { extent } from "../../../core/statistics.js";
import type { Expectation } from "../../automaton/types.js";
import type { CallSite, SiteArgument } from "../call-sites.js";
import { type CallCode, type DriverCode, MAX_INT, makesCall } from "./driver-code.js";
import { comment } from "./syntax.js";

/** The statements that fetch an argument before the call is timed, and the expression that the call then takes. */
function prepareArgument(
  argument: SiteArgument,
  index: number,
  spell: (value: string | number) => string,
): [string[], string] {
  const name = `wm_argument_${index}`;
  if (argument.kind === "literal") return [[], spell(argument.value)];
  if (argument.kind === "integer") {
    // The type that the literals would have on the smallest target, so that C++ picks the same overload.
    const type = argument.values.every((value) => Math.abs(value) <= MAX_INT) ? "int" : "long";
    return [[`${type} ${name} = (${type})wm_integer();`], name];
  }
  const choice = `wm_choice_${index}`;
  const last = argument.values.length - 1;
  const branches = argument.values.map((value, place) =>
    place < last ? `${choice} == ${place} ? (${spell(value)}) :` : `(${spell(value)}));`,
  );
  const type = last <= 0xff ? "uint8_t" : "uint32_t";
  return [[`${type} ${choice} = (${type})wm_choice();`, `WM_LET(${name},`, ...indent(branches)], name];
}

/** Calls that are never made. They show the compiler the table's values, so that it refuses one that does not fit. */
function typeChecks({ transition, arguments: siteArguments }: CallSite, driver: DriverCode): string[] {
  if (siteArguments.every(({ kind }) => kind === "literal")) return [];
  const columns = siteArguments.map((argument) => {
    if (argument.kind === "literal") return [argument.value];
    return argument.kind === "integer" ? extent(argument.values) : argument.values;
  });
  return range(Math.max(...columns.map(({ length }) => length))).map((row) => {
    const spelled = columns.map((values, index) => driver.argument(transition, index, values[row] ?? at(values, 0)));
    const { statements, result } = driver.call(transition, spelled);
    return `if (0) { ${[...statements, result ?? ""].join(" ")}; }`;
  });
}

function awaitInterrupt({ transition }: CallSite, driver: DriverCode): string[] {
  return transition.interrupt ? [`WM_AWAIT(${driver.condition(transition)});`, "if (wm_timed_out()) break;"] : [];
}

function failureCondition({ anyOf, isDefault }: Expectation): string {
  // The file's default must compile for every call, whatever that returns.
  const comparisons = anyOf.map(({ operator, operand }) =>
    isDefault ? `WM_INTEGER(wm_result) ${operator} (int64_t)(${operand})` : `wm_result ${operator} (${operand})`,
  );
  return `${isDefault ? "WM_IS_INTEGER(wm_result) && " : ""}!(${comparisons.join(" || ")})`;
}

/** The call's last statement, the end of its timing, and what is done with its result. */
function resultStatements({ result, expect }: CallCode, isLogged: boolean): string[] {
  if (result === undefined) return ["wm_end();"];
  const plain = [`${result};`, "wm_end();"];
  const capture = (macro: string): string[] => [`${macro}(wm_result, ${result});`, "wm_end();"];
  const log = "WM_LOG(0, wm_result);";
  if (expect?.anyOf.length) {
    const check = `if (${failureCondition(expect)}) { ${log} wm_fail(); }`;
    return [...capture(expect.isDefault ? "WM_RESULT" : "WM_LET"), ...(isLogged ? [log] : []), check];
  }
  if (isLogged) return [...capture("WM_LET"), log];
  if (expect) return plain;
  const checked = [...capture("WM_RESULT"), "WM_LOG_IF_NEGATIVE(wm_result);"];
  // A macro may stand for a statement, which has no value.
  const [callee] = /^[A-Za-z_]\w*(?=\(|$)/.exec(result) ?? [];
  return [`#if !WM_KNOWS_TYPES${callee ? ` || defined(${callee})` : ""}`, ...plain, "#else", ...checked, "#endif"];
}

function callStatements(site: CallSite, driver: DriverCode): string[] {
  const { transition } = site;
  const prepared = site.arguments.map((argument, index) =>
    prepareArgument(argument, index, (value) => driver.argument(transition, index, value)),
  );
  const call = driver.call(
    transition,
    prepared.map(([, expression]) => expression),
  );
  const isLogged = transition.returnValues.some(({ expression }) => expression === undefined);
  return [
    ...typeChecks(site, driver),
    ...prepared.flatMap(([statements]) => statements),
    ...awaitInterrupt(site, driver),
    "wm_begin();",
    ...call.statements,
    ...resultStatements(call, isLogged),
    ...call.outputs.map((output, index) => `{ WM_LET(wm_output, ${output}); WM_LOG(${index + 1}, wm_output); }`),
  ];
}

/** For an interrupt that calls nothing. Its operands must be read all the same. */
function waitStatements(site: CallSite, driver: DriverCode): string[] {
  const skipped = site.arguments.filter(({ kind }) => kind !== "literal").map(() => "wm_choice();");
  return [...skipped, ...awaitInterrupt(site, driver), "wm_begin();", "wm_end();"];
}

/** The `case` of the benchmark's loop that makes one call. */
export function siteCase(site: CallSite, action: number, driver: DriverCode): string[] {
  const body = makesCall(site.transition) ? callStatements(site, driver) : waitStatements(site, driver);
  return [
    `case ${action}: { ${comment(site.transition.name)}`,
    ...indent([...driver.attribute(site.transition, body), "break;"]),
    "}",
  ];
}
