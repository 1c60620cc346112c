import { at } from "../../../core/arrays.js";
import { indent } from "../../../core/indent.js";
import type { CallSites } from "../call-sites.js";
import { formatPlanId } from "../log/faults.js";
import type { Image, Program } from "../program.js";
import { FIRST_CALL_ACTION, StepTable } from "../step-table.js";
import type { DriverCode } from "./driver-code.js";
import { siteCase } from "./site-source.js";
import { joinLines } from "./source-lines.js";
import { comment, flashArray } from "./syntax.js";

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
export function planSource(program: Program, callSites: CallSites, driver: DriverCode, file: string): string {
  const table = new StepTable(callSites);
  const images = program.images.flatMap((image) => imageTables(program, image, table));
  const lines = [
    comment(`Written by wattomata generate for ${program.automaton.name}. Edit the automaton instead of this file.`),
    ...(program.target === "arduino" ? ["#include <Arduino.h>"] : []),
    '#include "wattomata_result.h"',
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
  return joinLines(lines, file);
}
