import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { formatColumns, print } from "../../../src/cli/terminal.js";
import { packagePath } from "../../../src/core/package-path.js";
import { formatPercent, formatQuantity } from "../../../src/core/units.js";
import { readModel } from "../../../src/model/file/read.js";
import { runWattomata } from "../../emulation/bench.js";
import { withEmulatedBench } from "./bench.js";
import { type Comparison, compareWithTruth } from "./truth.js";

const MEASUREMENT = "measurement";

async function measure(folder: string, benchFile: string): Promise<void> {
  const args = ["measure", "radio.dfa", "--bench", benchFile, "-o", MEASUREMENT];
  print(`$ wattomata ${args.join(" ")}`);
  if ((await runWattomata(args, { cwd: folder })) !== 0) throw new Error("the measurement failed");
}

function row({ figure, at, unit, predicted, truth }: Comparison): string[] {
  const settings = Object.entries(at).map((pair) => pair.join("="));
  const figures = [predicted, truth].map((value) => formatQuantity(value, unit, 4));
  return [figure, settings.join(" "), ...figures, formatPercent(predicted / truth - 1)];
}

export async function main(args: string[]): Promise<void> {
  const { values } = parseArgs({
    args,
    options: { "no-marker": { type: "boolean" }, output: { type: "string", short: "o" } },
  });
  const benchFile = values["no-marker"] ? "bench-no-marker.yaml" : "bench.yaml";
  const folder = values.output ?? "avr-radio-run";
  // A resumed measurement would have calls that this emulator never saw.
  if (existsSync(join(folder, MEASUREMENT)))
    throw new Error(`${folder} holds an earlier run. Name a new folder with -o.`);
  for (const name of ["radio.dfa", "driver", benchFile])
    cpSync(packagePath("examples", "avr-radio", name), join(folder, name), { recursive: true });
  const calls = await withEmulatedBench(folder, () => measure(folder, benchFile));
  const model = await readModel(join(folder, MEASUREMENT, "model.json"));
  const rows = compareWithTruth(model, calls).map(row);
  print(`\n${formatColumns([["figure", "at", "model", "emulated truth", "error"], ...rows], [2, 3, 4])}`);
}
