// Runs the suites named on the command line, or all of them, and prints their figures as a Markdown table.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { packagePath } from "../src/core/package-path.js";
import type { Suite } from "./figure.js";

const suites = packagePath("dist", "benchmarks", "suites");
const asked = process.argv.slice(2);
const names = asked.length > 0 ? asked : readdirSync(suites).map((file) => basename(file, ".js"));

console.log(`Node ${process.version}, ${cpus()[0]?.model}\n\n| Work | Measured | Target | Peer |\n|---|---|---|---|`);
for (const name of names) {
  const { run }: { run: Suite } = await import(pathToFileURL(join(suites, `${name}.js`)).href);
  const folder = mkdtempSync(join(tmpdir(), "wattomata-bench-"));
  try {
    for (const { work, measured, target = "", peer = "" } of await run(folder)) {
      console.log(`| ${work} | ${measured} | ${target} | ${peer} |`);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
