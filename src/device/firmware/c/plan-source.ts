import { at, range } from "../../../core/arrays.js";
import { indent } from "../../../core/indent.js";
import { extent } from "../../../core/statistics.js";
import type { CallSite, CallSites, SiteArgument } from "../call-sites.js";
import { formatPlanId } from "../log/faults.js";
import type { Image, Program } from "../program.js";
import { FIRST_CALL_ACTION, StepTable } from "../step-table.js";
import { type DriverCode, MAX_INT, makesCall } from "./driver-code.js";
import { comment, flashArray } from "./syntax.js";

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
    return `if (0) ${driver.callee(transition)}(${spelled.join(", ")});`;
  });
}

function awaitInterrupt({ transition }: CallSite, driver: DriverCode): string[] {
  return transition.interrupt ? [`WM_AWAIT(${driver.condition(transition)});`, "if (wm_timed_out()) break;"] : [];
}

function callStatements(site: CallSite, driver: DriverCode): string[] {
  const { transition } = site;
  const prepared = site.arguments.map((argument, index) =>
    prepareArgument(argument, index, (value) => driver.argument(transition, index, value)),
  );
  const call = `${driver.callee(transition)}(${prepared.map(([, expression]) => expression).join(", ")})`;
  const timed =
    transition.returnValues.length > 0
      ? [`WM_LET(wm_result, ${call});`, "wm_end();", "wm_returned((int64_t)wm_result);"]
      : [`${call};`, "wm_end();"];
  return [
    ...typeChecks(site, driver),
    ...prepared.flatMap(([statements]) => statements),
    ...awaitInterrupt(site, driver),
    "wm_begin();",
    ...timed,
  ];
}

/** For an interrupt that calls nothing. Its operands must be read all the same. */
function waitStatements(site: CallSite, driver: DriverCode): string[] {
  const skipped = site.arguments.filter(({ kind }) => kind !== "literal").map(() => "wm_choice();");
  return [...skipped, ...awaitInterrupt(site, driver), "wm_begin();", "wm_end();"];
}

function siteCase(site: CallSite, action: number, driver: DriverCode): string[] {
  const body = makesCall(site.transition) ? callStatements(site, driver) : waitStatements(site, driver);
  return [`case ${action}: { ${comment(site.transition.name)}`, ...indent([...body, "break;"]), "}"];
}

function benchmarkFunction({ sites }: CallSites, driver: DriverCode): string[] {
  const reset = ["wm_begin_unmarked();", ...driver.reset, "wm_end_unmarked();", "break;"];
  const cases = [
    ...["case WM_RESET: {", ...indent(reset), "}"],
    ...sites.flatMap((site, index) => siteCase(site, FIRST_CALL_ACTION + index, driver)),
    ...["default:", "  return;"],
  ];
  const loop = ["for (;;) {", ...indent(["switch (wm_next()) {", ...indent(cases), "}"]), "}"];
  return [
    "void wm_benchmark(void) {",
    ...indent(["wm_init();", ...driver.setup, "wm_start(&wm_image);", ...loop]),
    "}",
  ];
}

function imageTables({ id }: Program, { number, batches }: Image, table: StepTable): string[] {
  const numbers = [at(batches, 0).number, at(batches, batches.length - 1).number];
  return [
    `#${number === 1 ? "if" : "elif"} WM_IMAGE == ${number}`,
    ...flashArray(
      "wm_batches",
      batches.flatMap(({ steps }) => table.encodeBatch(steps)),
    ),
    `static const struct wm_plan wm_image = {0x${formatPlanId(id)}, ${number}, ${numbers.join(", ")}, wm_kinds, wm_batches};`,
  ];
}

/** The tables of all images, and the function that makes the calls. */
export function planSource(program: Program, callSites: CallSites, driver: DriverCode): string {
  const table = new StepTable(callSites);
  const images = program.images.flatMap((image) => imageTables(program, image, table));
  const lines = [
    comment(`Written by wattomata generate for ${program.automaton.name}. Edit the automaton instead of this file.`),
    ...(program.target === "arduino" ? ["#include <Arduino.h>"] : []),
    '#include "wattomata.h"',
    "",
    ...driver.declarations,
    '#include "wattomata_checks.h"',
    "",
    ...flashArray("wm_kinds", table.encodeKinds()),
    "",
    ...images,
    "#else",
    `#error "The last image of this plan is ${program.images.length}."`,
    "#endif",
    "",
    ...benchmarkFunction(callSites, driver),
  ];
  return `${lines.join("\n")}\n`;
}
