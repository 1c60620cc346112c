import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { UsageError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { writeFiles } from "../../core/output.js";
import type { DataOptions, Dataset } from "../../dataset/types.js";
import type { FitOptions } from "../../model/fit.js";
import type { Validation } from "../../model/learn/fit-many.js";
import { METRICS, type Metric, type Model } from "../../model/types.js";
import { addDataOptions, addModelOptions } from "../fit-options.js";
import { examples } from "../options.js";
import { print, printJson, printNote, terminalObserver } from "../terminal.js";

interface Outputs {
  output?: string;
  report?: string;
  info?: boolean;
  json?: boolean;
  metric?: Metric | "all";
}

interface Sources extends DataOptions {
  dfa?: string;
}

interface Options extends Outputs, Sources, Omit<FitOptions, "validation"> {
  crossValidate?: Omit<Validation, "by">;
  validateBy?: Validation["by"];
}

function sortOptions(options: Options): { outputs: Outputs; sources: Sources; fitting: FitOptions } {
  const { output, report, info, json, metric, dfa, crossValidate, validateBy, ...rest } = options;
  const { groupBy, name, filter, derive, total, observe, parameter, ignore, column, ...fitting } = rest;
  if (validateBy && !crossValidate)
    throw new UsageError("--validate-by needs --cross-validate", { nextStep: "Add --cross-validate kfold:10." });
  if (info && (output || report))
    throw new UsageError("--info fits nothing, so there is nothing to write", {
      nextStep: "Leave out --info, or -o and --report.",
    });
  return {
    outputs: { output, report, info, json, metric },
    sources: { dfa, groupBy, name, filter, derive, total, observe, parameter, ignore, column },
    fitting: { ...fitting, validation: crossValidate && { ...crossValidate, by: validateBy ?? "configuration" } },
  };
}

async function read(inputs: string[], { dfa, ...options }: Sources, observer: Observer): Promise<Dataset> {
  const { readDataset } = await import("../../dataset/read/inputs.js");
  const automaton =
    dfa === undefined ? undefined : await (await import("../../automaton/read.js")).readAutomaton(dfa, observer);
  return readDataset(inputs, { ...options, automaton }, observer);
}

async function save(model: Model, { output }: Outputs): Promise<void> {
  const { formatModel } = await import("../../model/file/write.js");
  const files = new Map<string, string>();
  if (output) files.set(output, formatModel(model, output));
  await writeFiles(files);
}

async function fit(inputs: string[], options: Options): Promise<void> {
  const { outputs, sources, fitting } = sortOptions(options);
  const overwritten = inputs.find((input) =>
    [outputs.output, outputs.report].some((file) => file && resolve(file) === resolve(input)),
  );
  if (overwritten)
    throw new UsageError(`${overwritten} is an input, and would be overwritten`, {
      nextStep: "Choose another name for the output.",
    });
  const observer = terminalObserver();
  const dataset = await read(inputs, sources, observer);
  if (outputs.info) {
    const [{ summariseDataset }, { formatInfo }] = await Promise.all([
      import("../../dataset/summary.js"),
      import("../print/dataset.js"),
    ]);
    return outputs.json ? printJson(summariseDataset(dataset)) : print(formatInfo(summariseDataset(dataset)));
  }
  const model = await (await import("../../model/fit.js")).fitDataset(dataset, fitting, observer);
  await save(model, outputs);
  if (outputs.json) printJson((await import("../../model/summary.js")).summariseModel(model));
  else (await import("../print/model.js")).printModel(model, outputs);
  if (!outputs.output && !outputs.report) printNote("The model was not saved. Add -o model.json to keep it.");
}

export function define(command: Command): void {
  command
    .argument("<inputs...>", "measurements, segments, [::] logs, CSV, TSV or JSON Lines tables, Kconfig results")
    .option("-o, --output <file>", "write the model")
    .option("--info", "summarise the data, and fit nothing")
    .addOption(new Option("--metric <name>", "the error to print (default: smape)").choices([...METRICS, "all"]))
    .option("--json", "print the formulas and their quality as JSON")
    .option("--dfa <file>", "the automaton that segments were measured with");
  addModelOptions(addDataOptions(command))
    .addHelpText(
      "after",
      examples(
        "wattomata fit measurement -o model.json",
        "wattomata fit spi.log --cross-validate kfold:10",
        "wattomata fit radio.csv --observe energy_uJ --parameter length,rate,dbm -o model.json",
      ),
    )
    .action(fit);
}
