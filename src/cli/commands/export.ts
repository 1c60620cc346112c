import { statSync } from "node:fs";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { UsageError } from "../../core/errors.js";
import { writeFiles } from "../../core/output.js";
import { refuseOverwriting } from "../../core/overwrite.js";
import { formatCount } from "../../core/units.js";
import { MEASUREMENT_FILES } from "../../measurement/folder/manifest.js";
import { exportModel } from "../../output/export/export-model.js";
import { FORMATS, type FormatName } from "../../output/export/formats.js";
import { addCodeOptions, type CodeFlags, codeOptionsOf } from "../code-options.js";
import { examples } from "../options.js";
import { formatColumns, printData, printNote, terminalObserver } from "../terminal.js";

interface Flags extends CodeFlags {
  format: FormatName;
  output?: string;
  formula?: boolean;
}

function isFolder(path: string): boolean {
  return /[\\/]$/.test(path) || Boolean(statSync(path, { throwIfNoEntry: false })?.isDirectory());
}

function checkFlags({ format, output, formula }: Flags): void {
  if (formula && format !== "csv" && format !== "pgf") {
    throw new UsageError("--formula belongs to --format csv and pgf", { nextStep: "Leave it out." });
  }
  if (FORMATS[format].output === "file") return;
  if (output === undefined || statSync(output, { throwIfNoEntry: false })?.isFile()) {
    throw new UsageError(`--format ${format} writes several files`, { nextStep: "Name a folder for them with -o." });
  }
}

async function run(input: string, flags: Flags): Promise<void> {
  checkFlags(flags);
  const { format, output, formula } = flags;
  const options = { formulaOnly: formula, ...codeOptionsOf(flags) };
  const givesFolder = FORMATS[format].output === "folder";
  const observer = terminalObserver();
  const read =
    format === "dot" || format === "svg"
      ? (await import("../../output/read-drawable.js")).readDrawable
      : (await import("../../model/file/read.js")).readModel;
  const files = await exportModel(await read(input, observer), format, options, observer);
  if (output === undefined) {
    for (const { content } of files) printData(Buffer.from(content).toString());
    return;
  }
  const paths = files.map(
    ({ name, content }) => [givesFolder || isFolder(output) ? join(output, name) : output, content] as const,
  );
  refuseOverwriting(
    [input, join(input, MEASUREMENT_FILES.model)],
    paths.map(([path]) => path),
  );
  await writeFiles(paths);
  printNote(givesFolder ? `Wrote ${formatCount(paths.length, "file")} to ${output}.` : `Wrote ${paths[0]?.[0]}.`);
}

export function define(command: Command): void {
  const formats = Object.entries(FORMATS).map(([name, { output, summary }]) => [`  ${name}`, output, summary]);
  command
    .argument("<model>", "a model file, a measurement's folder or a .dfa")
    .addOption(new Option("--format <name>", "what to write").choices(Object.keys(FORMATS)).makeOptionMandatory())
    .option("-o, --output <path>", "the file or folder to write (default for one file: standard output)")
    .option("--formula", "csv, pgf: predict with the formula alone, even where a better predictor is stored");
  addCodeOptions(command)
    .addHelpText("after", `\nFormats:\n${formatColumns(formats)}`)
    .addHelpText(
      "after",
      examples(
        "wattomata export model.json --format c --arithmetic fixed --tick 32768Hz -o radio_energy.h",
        "wattomata export model.json --format plot-pdf -o figures",
        "wattomata export model.json --format dfatool-energy-model -o energymodel.json",
      ),
    )
    .action(run);
}
