import { join } from "node:path";
import { formatCount, formatDuration } from "../../core/units.js";
import type { Program } from "../../device/firmware/program.js";
import { TARGETS, type Target } from "../../device/firmware/targets.js";
import { asWord } from "./shell.js";

function howToBuild(target: Target, folder: string, isStub: boolean): string {
  const [word, build] = [asWord(folder), asWord(join(folder, "build"))];
  const call = "and call wm_benchmark().";
  switch (target) {
    case "arduino":
      return `The sketch is ${join(folder, "benchmark", "benchmark.ino")}. For PlatformIO: pio run -d ${word}`;
    case "pico":
      return `Build it with: cmake -S ${word} -B ${build}${isStub ? "" : " -DDRIVER=../your_driver.c"} && cmake --build ${build}`;
    case "zephyr":
      return `This is a Zephyr module. Add its full path to EXTRA_ZEPHYR_MODULES, ${call}`;
    case "esp-idf":
      return `Add ${join(folder, "wattomata")} to EXTRA_COMPONENT_DIRS and \${WATTOMATA_PLAN} to your sources, ${call}`;
    case "stm32-hal":
      return `Add it to your CMake project with add_subdirectory, link the library wattomata, ${call}`;
    case "custom":
      return `Fill in ${join(folder, "port_custom.c")}, add the sources to your build, ${call}`;
    default:
      return `Build it with: make -C ${word}${isStub ? "" : " DRIVER=../your_driver.c"}`;
  }
}

function buildHint({ target, images, stubDriver }: Program, folder: string): string[] {
  const second = TARGETS[target].buildTool === "make" ? "IMAGE=2" : "WM_IMAGE set to 2 in wattomata_config.h";
  const more = images.length > 1 ? [`Build the other images with ${second}, and so on.`] : [];
  return [howToBuild(target, folder, stubDriver), ...more];
}

/** What `generate` has written, and what to do with it. */
export function describeFirmware(program: Program, folder: string): string {
  const calls = formatCount(program.calls, "call");
  const parts = `${formatCount(program.batches.length, "batch", "batches")} and ${formatCount(program.images.length, "image")}`;
  const summary = `Wrote ${folder}: ${calls} in ${parts}, about ${formatDuration(program.duration_s)} on the bench.`;
  return [summary, ...buildHint(program, folder)].join("\n");
}
