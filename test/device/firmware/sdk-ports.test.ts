import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../../src/core/package-path.js";
import { encodeCommand } from "../../../src/device/firmware/log/protocol.js";
import { generateProject } from "../../../src/device/firmware/project.js";
import { fillIn } from "../../../src/measurement/bench/command-line.js";
import { starterProject } from "../../../src/measurement/bench/init/starter.js";
import { parseBench, programOptionsOf } from "../../../src/measurement/bench/read.js";
import { runProgram } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";
import { decode, generated, nameOf, programOf, run } from "./support.js";

const sdk = (...parts: string[]) => packagePath("test", "device", "firmware", "fixtures", "sdks", ...parts);

const HEADERS = {
  zephyr: ["device", "kernel", "drivers/gpio", "drivers/uart", "pm/device", "pm/policy"].map(
    (name) => `zephyr/${name}.h`,
  ),
  "esp-idf": ["driver/gpio.h", "driver/uart.h", "esp_sleep.h", "esp_timer.h", "freertos/FreeRTOS.h"],
  "stm32-hal": ["main.h"],
  msp430: ["msp430.h"],
};

/** What STM32CubeMX would write, after the steps of the project's README. */
const CUBE_PROJECT = {
  "board/CMakeLists.txt": `cmake_minimum_required(VERSION 3.22)
    project(benchmark.elf C)
    add_executable(benchmark.elf main.c)
    include(../wattomata.cmake)`,
  "board/main.c": '#include "wattomata.h"\nint main(void) { wm_benchmark(); }\n',
};

/** Builds the project of `init` with its own build files, against a stand-in for the SDK. */
async function builtWithStandIn(target, defines = {}) {
  const project = starterProject({ target, meter: "ppk2" });
  const folder = scratchFolder({ ...Object.fromEntries(project), ...CUBE_PROJECT });
  const bench = parseBench(project.get("bench.yaml"), join(folder, "bench.yaml"));
  const options = programOptionsOf(bench);
  const automaton = project.get("led.dfa").replace("codegen:", "codegen:\n  flags: ['-DLABEL=\"a b\" -lm']");
  const program = programOf(automaton, { ...options, defines: { ...options.defines, ...defines } });
  const firmware = await generated(program);
  const includes = scratchFolder(
    Object.fromEntries(HEADERS[target].map((name) => [name, `#include "${sdk(target, "sdk.h")}"\n`])),
  );
  const flags = `-I${includes} -Wall -Werror -Wno-unused-variable`;
  const command = fillIn(bench.board.build[0], { firmware, bench: folder, port: "" });
  if (target === "msp430") {
    await run("make", [...command.slice(1), "CC=cc", "MACHINE=", `FLAGS=${flags} -Wno-unused-parameter`]);
    return { program, elf: join(firmware, "benchmark.elf") };
  }
  const build = join(firmware, "build");
  const settings = [
    ...command.filter((word) => /^-D(?:EXTRA_|WATTOMATA_)/.test(word)),
    ...[`-DCMAKE_C_FLAGS=${flags}`, `-DZephyr_DIR=${sdk("zephyr", "cmake")}`, "-DCMAKE_C_COMPILER_WORKS=1"],
  ];
  const source = target === "stm32-hal" ? join(folder, "board") : folder;
  await run("cmake", [
    "-E",
    "env",
    `IDF_PATH=${sdk("esp-idf")}`,
    "cmake",
    "-S",
    source,
    "-B",
    build,
    "-G",
    "Ninja",
    ...settings,
  ]);
  await run("cmake", ["--build", build]);
  return { program, elf: join(build, "benchmark.elf") };
}

function expectBatch({ program, elf }, environment = {}) {
  const input = encodeCommand({ kind: "run", token: 7, batch: 1 });
  const { status, stdout, stderr } = spawnSync(elf, { input, env: environment, encoding: "utf8" });
  expect(status).toBe(0);
  const { time_s, deepest_s, markers, loads } = JSON.parse(stderr);
  const { events, warnings } = decode(program, stdout);
  const [{ steps, calls }] = program.batches;
  expect(events.map(nameOf)).toEqual(steps.map(nameOf));
  const dwells = steps
    .slice(0, -1)
    .map((step, index) => events[index + 1].time.start_s - events[index].time.end_s - step.dwell_s);
  expect(
    dwells.map((late_s, step) => ({ step, late_s })).filter(({ late_s }) => late_s < -1e-4 || late_s > 2e-3),
  ).toEqual([]);
  // The log's clock agrees with the board's own, and the command was heard, or the batch would have begun after 1 s.
  const logged_s = events.at(-1).time.end_s - events[0].time.start_s;
  expect(time_s - logged_s).toBeGreaterThan(0.25);
  expect(time_s - logged_s).toBeLessThan(0.4);
  expect(deepest_s / time_s).toBeGreaterThan(0.85);
  expect(markers).toBe(calls);
  expect(loads).toBe(3 + steps.filter(({ call }) => call === "on" || call === "flash").length);
  return warnings.map(({ code }) => code);
}

const withCMake = itWith("cmake", "ninja", "cc");

withCMake("runs the Zephyr module with its UART suspended, and over a UART without interrupts", async () => {
  const built = await builtWithStandIn("zephyr");
  expect(expectBatch(built)).toEqual(["coarse-timer"]);
  expectBatch(built, { POLLED_UART: "1" });
});

withCMake("runs the Zephyr module on a counter of 64 bits", async () => {
  expectBatch(await builtWithStandIn("zephyr", { CONFIG_TIMER_HAS_64BIT_CYCLE_COUNTER: 1 }));
});

withCMake("runs the ESP-IDF component in light sleep", async () => {
  expect(expectBatch(await builtWithStandIn("esp-idf"))).toEqual([]);
});

withCMake(
  "runs the port for ST's HAL with a timer of 32 and of 16 bits, and at four times its bus's clock",
  async () => {
    const built = await builtWithStandIn("stm32-hal");
    for (const chip of [{}, { SHORT_TIMER: "1" }, { TIMPRE: "1" }]) expect(expectBatch(built, chip)).toEqual([]);
  },
);

itWith("make", "cc")("runs the MSP430 port in LPM3, and counting cycles in LPM0", async () => {
  expect(expectBatch(await builtWithStandIn("msp430"))).toEqual(["coarse-timer"]);
  expect(expectBatch(await builtWithStandIn("msp430", { WM_SHALLOW_SLEEP: 1 }))).toEqual([]);
});

const TI_HEADERS = "/usr/msp430/include";

itWith("clang", ...(existsSync(TI_HEADERS) ? [] : ["msp430mcu"]))(
  "compiles for the MSP430FR5969 with TI's header",
  async () => {
    const folder = await generated(programOf("transition: { go: }", { target: "msp430" }), {}, { stubDriver: true });
    // Clang numbers interrupts otherwise than this header does.
    const flags = [
      "--target=msp430",
      "-ffreestanding",
      "-D__MSP430FR5969__",
      "-Dinterrupt(v)=interrupt(2)",
      "-isystem",
      TI_HEADERS,
    ];
    const sources = ["port_msp430.c", "wattomata.c", "wattomata_link.c", "wattomata_table.c", "wattomata_plan.c"];
    await run("clang", [...flags, "-Os", "-Wall", "-Wextra", "-Werror", "-c", ...sources], folder);
    expect(readFileSync(join(folder, "port_msp430.o")).includes("__TA0CCR0")).toBe(true);
  },
);

itWith("cmake")("refuses to configure by hand where CMake would run a part of the path", async () => {
  const folder = await generated(programOf("transition: { go: }", { target: "pico" }));
  writeFileSync(join(folder, "check.cmake"), 'set(ROOT "p$(touch X)")\ninclude(sources.cmake)\n');
  expect((await runProgram("cmake", ["-P", "check.cmake"], folder)).err).toMatch(/cannot build safely/);
});

it("refuses a flag that CMake would act on, and gives PlatformIO its manifests", () => {
  const text = "codegen: { flags: ['-DA=$(id)'] }\ntransition: { go: }";
  expect(() => generateProject(programOf(text, { target: "zephyr" }))).toThrow(/holds \$, which CMake/);
  const project = generateProject(programOf("transition: { go: }", { target: "arduino" }));
  expect(project.get("platformio.ini")).toContain("src_dir = benchmark");
  expect(JSON.parse(project.get("benchmark/library.json"))).toMatchObject({ frameworks: "arduino" });
});
