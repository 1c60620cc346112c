import { join } from "node:path";
import { scratchFolder } from "../../support/scratch.js";
import { run } from "./support.js";

/** Builds a generated sketch for an Uno with Debian's tools, and gives the path of its Intel HEX file. */
export async function buildSketch(project: string, libraries = scratchFolder()) {
  const output = scratchFolder();
  const folders = [
    "-hardware",
    "/usr/share/arduino/hardware",
    "-hardware",
    "/usr/share/arduino-builder",
    "-tools",
    "/usr/bin",
  ];
  // Debian's Arduino core does not build without this definition.
  const flags = "-prefs=compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__";
  const sketch = join(project, "benchmark", "benchmark.ino");
  const target = ["-fqbn", "arduino:avr:uno", "-libraries", libraries, "-build-path", output];
  await run("arduino-builder", ["-compile", ...folders, flags, ...target, sketch]);
  return join(output, "benchmark.ino.hex");
}
