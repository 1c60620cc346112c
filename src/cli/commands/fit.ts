import { type Command, Option } from "commander";
import { UsageError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { type Content, writeFiles } from "../../core/output.js";
import { refuseOverwriting, refuseReplacingData } from "../../core/overwrite.js";
import type { ReadOptions } from "../../model/dataset/read/inputs.js";
import type { DataOptions, Dataset } from "../../model/dataset/types.js";
import type { FitOptions } from "../../model/fit/fit-dataset.js";
import type { Validation } from "../../model/fit/fit-many.js";
import { METRICS, type Metric, type Model } from "../../model/types.js";
import { addDataOptions, addModelOptions } from "../fit-options.js";
import { addNameAliases } from "../name-option.js";
import { examples } from "../options.js";
import { print, printJson, printNote, terminalObserver } from "../terminal.js";

interface Outputs {
  output?: string;
  report?: string;
  exportObservations?: string;
  info?: boolean;
  json?: boolean;
  metric?: Metric | "all";
}

interface Sources extends DataOptions {
  sheet?: string;
  dfa?: string;
  kconfig?: string;
  python?: string;
  booleanChoices?: boolean;
}

interface Options extends Outputs, Sources, Omit<FitOptions, "validation"> {
  crossValidate?: Omit<Validation, "by">;
  validateBy?: Validation["by"];
}

function sortOptions(options: Options): { outputs: Outputs; sources: Sources; fitting: FitOptions } {
  const { output, report, exportObservations, info, json, metric, ...others } = options;
  const { sheet, dfa, kconfig, python, booleanChoices, crossValidate, validateBy, ...rest } = others;
  const { groupBy, name, filter, derive, total, observe, parameter, ignore, column, ...fitting } = rest;
  if (validateBy && !crossValidate)
    throw new UsageError("--validate-by needs --cross-validate", { nextStep: "Add --cross-validate kfold:10." });
  if (info && (output || report))
    throw new UsageError("--info fits nothing, so there is nothing to write", {
      nextStep: "Leave out --info, or -o and --report.",
    });
  return {
    outputs: { output, report, exportObservations, info, json, metric },
    sources: {
      sheet,
      dfa,
      kconfig,
      python,
      booleanChoices,
      groupBy,
      name,
      filter,
      derive,
      total,
      observe,
      parameter,
      ignore,
      column,
      categorical: fitting.categorical,
    },
    fitting: { ...fitting, validation: crossValidate && { ...crossValidate, by: validateBy ?? "configuration" } },
  };
}

async function read(
  inputs: string[],
  { dfa, kconfig, python, ...options }: Sources & Pick<ReadOptions, "guessObserved">,
  observer: Observer,
): Promise<Dataset> {
  const { readDataset } = await import("../../model/dataset/read/inputs.js");
  const automaton = dfa
    ? await (await import("../../device/automaton/read.js")).readAutomaton(dfa, observer)
    : undefined;
  const productLine = kconfig
    ? await (await import("../../model/kconfig/bridge.js")).readProductLine(kconfig, { python })
    : undefined;
  const keys = kconfig
    ? await (await import("../../model/dataset/product-line/results.js")).readKeysBeside(kconfig)
    : undefined;
  return readDataset(inputs, { ...options, automaton, productLine, keys }, observer);
}

async function save(dataset: Dataset, model: Model | undefined, outputs: Outputs, observer: Observer): Promise<void> {
  const { output, report, exportObservations } = outputs;
  const files = new Map<string, Content>();
  if (exportObservations)
    files.set(
      exportObservations,
      (await import("../../model/dataset/observations-file.js")).formatObservations(dataset),
    );
  if (model && output) files.set(output, (await import("../../model/file/write.js")).formatModel(model, output));
  if (model && report)
    files.set(report, await (await import("../../output/report/render.js")).renderReport(model, {}, observer));
  await writeFiles(files);
}

async function showData(dataset: Dataset, { json }: Outputs): Promise<void> {
  const summary = (await import("../../model/dataset/summary.js")).summariseDataset(dataset);
  if (json) printJson({ ...summary, warnings: terminalObserver().warnings });
  else print((await import("../print/dataset.js")).formatInfo(summary));
}

async function showModel(model: Model, { json, metric, output }: Outputs): Promise<void> {
  if (json) printJson((await import("../../model/summary.js")).summariseModel(model));
  else (await import("../print/model.js")).printModel(model, { metric });
  if (!output) printNote("The model was not saved. Add -o model.json to keep it.");
}

async function fit(inputs: string[], options: Options): Promise<void> {
  const { outputs, sources, fitting } = sortOptions(options);
  refuseOverwriting(
    [...inputs, sources.dfa, sources.kconfig],
    [outputs.output, outputs.report, outputs.exportObservations],
  );
  refuseReplacingData([outputs.output, outputs.report, outputs.exportObservations]);
  const observer = terminalObserver();
  const dataset = await read(
    inputs,
    { ...sources, guessObserved: outputs.info && !outputs.exportObservations },
    observer,
  );
  const model = outputs.info
    ? undefined
    : await (await import("../../model/fit/fit-dataset.js")).fitDataset(dataset, fitting, observer);
  await save(dataset, model, outputs, observer);
  await (model ? showModel(model, outputs) : showData(dataset, outputs));
}

export function define(command: Command): void {
  command
    .argument("<inputs...>", "measurements, segments, [::] logs, CSV, TSV or JSON Lines tables, Kconfig results")
    .option("-o, --output <file>", "write the model")
    .option("--report <file>", "write an HTML report")
    .option("--export-observations <file>", "write the observations as one compressed file, which fit reads")
    .option("--info", "summarise the data, and fit nothing")
    .addOption(new Option("--metric <name>", "the error to print (default: smape)").choices([...METRICS, "all"]))
    .option("--json", "print the formulas and their quality as JSON")
    .option("--sheet <name>", "a workbook's sheet, by its name or number")
    .option("--dfa <file>", "the automaton that segments were measured with")
    .option("--kconfig <file>", "the Kconfig file of results that do not hold its rules, such as dfatool's")
    .option("--python <program>", "the Python that has Kconfiglib (default: the first that does)")
    .option("--boolean-choices", "make each member of a Kconfig choice a parameter");
  addNameAliases(addDataOptions(command), "name");
  addModelOptions(command)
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
