import { WattomataError } from "../../../core/errors.js";
import { outputNames } from "../../automaton/step.js";
import { BOOT_WINDOW_S } from "../log/protocol.js";
import type { Program } from "../program.js";
import { microseconds } from "../step-table.js";

const VARIABLE = /^[A-Za-z_]\w*=/;
const DEFINITION = /^-D([A-Za-z_]\w*)(?:=(.*))?$/;
const LINKER_FLAG = /^-(?:l|L|Wl,)/;

function checkFlag(flag: string): string {
  if (/[\r\n]|\\$/.test(flag)) {
    throw new WattomataError(`the flag ${JSON.stringify(flag)} runs past the end of its line`, {
      nextStep: "Write each of codegen.flags on one line, without a backslash at its end.",
    });
  }
  // Make hands a variable's words to the shell as they are, so they cannot be quoted as other flags are.
  const [special] = (VARIABLE.test(flag) && /[$`"';&|<>]/.exec(flag)) || [];
  if (special === undefined) return flag;
  throw new WattomataError(`the flag ${JSON.stringify(flag)} holds ${special}, which a shell would act on`, {
    nextStep:
      "Give a compiler's flag as an entry of its own in codegen.flags, or set this variable when you call make.",
  });
}

/** Single flags: an entry such as `-O2 -g` holds two, while `DRIVER=a.c b.c` and `-DTEXT="a b"` are one. */
export function splitFlags(entries: readonly string[]): string[] {
  return entries
    .map((entry) => entry.trim())
    .flatMap((entry) => (VARIABLE.test(entry) ? entry : (entry.match(/(?:"[^"]*"|\S)+/g) ?? [])))
    .map(checkFlag);
}

/** Definitions go into a header rather than the Makefile, so that they also reach sketches and vendors' builds. */
export function configHeader(program: Program, image: number, flags: readonly string[]): string {
  const settings = {
    WM_BAUD_RATE: `${program.baudRate}UL`,
    WM_LOG_CAPACITY: program.logCapacity,
    WM_LOG_VALUES:
      1 + Math.max(0, ...[...program.automaton.transitions.values()].map((one) => outputNames(one).length)),
    WM_LEAD_IN_US: `${microseconds(program.leadIn_s)}UL`,
    WM_BOOT_WINDOW_US: `${microseconds(BOOT_WINDOW_S)}UL`,
    WM_STUB_DRIVER: Number(program.stubDriver),
  };
  const overridable = (name: string, value: string | number): string =>
    `#ifndef ${name}\n#define ${name} ${value}\n#endif`;
  const definitions = flags.flatMap((flag) => {
    const [, name, value = 1] = DEFINITION.exec(flag) ?? [];
    return name === undefined ? [] : overridable(name, value);
  });
  const lines = [
    "/* Written by wattomata generate. */",
    ...Object.entries(settings).map(([name, value]) => `#define ${name} ${value}`),
    overridable("WM_IMAGE", image),
    ...Object.entries(program.defines ?? {}).map(([name, value]) => overridable(name, value)),
    ...definitions,
  ];
  return `${lines.join("\n")}\n`;
}

const forMake = (text: string): string => text.replaceAll("$", "$$$$").replaceAll("#", "\\#");
const forShell = (word: string): string => (/^[\w=,./:+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** `NAME=value` sets a variable of the build tool. Other flags go to the compiler, or to the linker if they are its own. */
function classify(flags: readonly string[]): Record<"variables" | "compiler" | "linker", string[]> {
  return {
    variables: flags.filter((flag) => VARIABLE.test(flag)),
    compiler: flags.filter((flag) => !VARIABLE.test(flag) && !LINKER_FLAG.test(flag)),
    linker: flags.filter((flag) => LINKER_FLAG.test(flag)),
  };
}

export function planMakefile(planFile: string, flags: readonly string[]): string {
  const { variables, compiler, linker } = classify(flags);
  const assign = (name: string, values: string[]): string => `${name} = ${forMake(values.map(forShell).join(" "))}`;
  const lines = [
    "# Written by wattomata generate.",
    `PLAN = ${planFile}`,
    assign("PLAN_FLAGS", compiler),
    assign("PLAN_LIBS", linker),
    ...variables.map((flag) => forMake(flag.replace("=", " = "))),
  ];
  return `${lines.map((line) => line.trimEnd()).join("\n")}\n`;
}

/** CMake would split a list at `;`, and leave `$(…)` and backticks for the shell. */
function forCMake(text: string): string {
  const [special] = /[;$`]/.exec(text) ?? [];
  if (special === undefined) return `"${text.replace(/["\\]/g, "\\$&")}"`;
  throw new WattomataError(`the flag ${JSON.stringify(text)} holds ${special}, which CMake would act on`, {
    nextStep: "Put the definition into a header, or the flag into your CMakeLists.txt.",
  });
}

/** As `planMakefile`, for CMake. */
export function planCMake(planFile: string, flags: readonly string[]): string {
  const { variables, compiler, linker } = classify(flags);
  const set = (name: string, values: string[]): string => `set(${[name, ...values.map(forCMake)].join(" ")})`;
  const lines = [
    "# Written by wattomata generate.",
    `set(WATTOMATA_PLAN "\${CMAKE_CURRENT_LIST_DIR}/${planFile}")`,
    set("WATTOMATA_FLAGS", compiler),
    set("WATTOMATA_LIBS", linker),
    ...variables.map((flag) => {
      const split = flag.indexOf("=");
      return set(flag.slice(0, split), flag.slice(split + 1).match(/\S+/g) ?? []);
    }),
  ];
  return `${lines.join("\n")}\n`;
}
