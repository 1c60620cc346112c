import { join } from "node:path";
import { formatCount, formatDuration } from "../../core/units.js";
import type { Program } from "../../device/firmware/program.js";
import { asWord } from "./shell.js";

function buildHint({ target, images, stubDriver }: Program, folder: string): string[] {
  const usesMake = target !== "arduino" && target !== "custom";
  const others = `Build the other images with ${usesMake ? "IMAGE=2" : "WM_IMAGE set to 2 in wattomata_config.h"}, and so on.`;
  const more = images.length > 1 ? [others] : [];
  if (usesMake)
    return [`Build it with: make -C ${asWord(folder)}${stubDriver ? "" : " DRIVER=../your_driver.c"}`, ...more];
  if (target === "arduino") return [`The sketch is ${join(folder, "benchmark", "benchmark.ino")}.`, ...more];
  return [`Fill in ${join(folder, "port_custom.c")}, add the sources to your build, and call wm_benchmark().`, ...more];
}

/** What `generate` has written, and what to do with it. */
export function describeFirmware(program: Program, folder: string): string {
  const calls = formatCount(program.calls, "call");
  const parts = `${formatCount(program.batches.length, "batch", "batches")} and ${formatCount(program.images.length, "image")}`;
  const summary = `Wrote ${folder}: ${calls} in ${parts}, about ${formatDuration(program.duration_s)} on the bench.`;
  return [summary, ...buildHint(program, folder)].join("\n");
}
