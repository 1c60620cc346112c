import { join } from "node:path";
import type { Command } from "commander";
import { formatCsv } from "../../core/csv.js";
import { writeWhole } from "../../core/output.js";
import { refuseOverwriting } from "../../core/overwrite.js";
import { MEASUREMENT_FILES } from "../../measurement/folder/manifest.js";
import { addNameAliases } from "../name-option.js";
import { examples, repeatable } from "../options.js";
import { printData, printJson, terminalObserver } from "../terminal.js";

interface Options {
  formula?: boolean;
  name?: string[];
  sheet?: string;
  json?: boolean;
  output?: string;
}

async function evaluate(modelFile: string, file: string, options: Options): Promise<void> {
  const { formula: formulaOnly, name, sheet, json, output } = options;
  const [{ readModel }, { evaluateFile }] = await Promise.all([
    import("../../model/file/read.js"),
    import("../../prediction/evaluate-file.js"),
  ]);
  refuseOverwriting([modelFile, join(modelFile, MEASUREMENT_FILES.model), file], [output]);
  const observer = terminalObserver();
  const model = await readModel(modelFile, observer);
  const { header, rows } = await evaluateFile(model, file, { formulaOnly, name, sheet }, observer);
  if (output) await writeWhole(output, formatCsv(header, rows));
  if (json)
    printJson(rows.map((row) => Object.fromEntries(header.map((title, column) => [title, row[column] ?? null]))));
  else if (!output) printData(formatCsv(header, rows));
}

export function define(command: Command): void {
  command
    .argument("<model>", "our model, dfatool's model or energy model, or a .dfa with data-sheet figures")
    .argument("<configurations>", "a table with a column a parameter, a [::] log, segments, or a Kconfig .config")
    .option("--formula", "use the formulas even where a model stores a second predictor")
    .option("--name <names>", "predict only these states, calls, names or runs", repeatable);
  addNameAliases(command, "name")
    .option("--sheet <name>", "a workbook's sheet, by its name or number")
    .option("--json", "print the rows as JSON")
    .option("-o, --output <file>", "write the CSV here, and not to standard output")
    .addHelpText(
      "after",
      examples(
        "wattomata eval model.json settings.csv",
        "wattomata eval model.json settings.csv --name write --formula",
        "wattomata eval model.json runs.csv --name upload",
        "wattomata eval model.json .config",
      ),
    )
    .action(evaluate);
}
