import type { Command } from "commander";
import { at } from "../../core/arrays.js";
import { UsageError } from "../../core/errors.js";
import { implausibleValueIn } from "../../core/implausible.js";
import type { Observer } from "../../core/observer.js";
import { writeWhole } from "../../core/output.js";
import { refuseOverwriting } from "../../core/overwrite.js";
import type { Model } from "../../model/types.js";
import type { Goal, OptimizeOptions, Optimum } from "../../prediction/optimize/types.js";
import type { NamedModel, WorkloadOptions } from "../../prediction/predict/types.js";
import type { Workload } from "../../prediction/workload/types.js";
import { examples, repeatable, wholeNumber } from "../options.js";
import { addProfileOptions } from "../profile-options.js";
import { print, printJson, terminalObserver } from "../terminal.js";
import { checkFlagTexts, MODEL_HELP, readWorkloadInput, type WorkloadInputFlags } from "../workload-input.js";
import { addWorkloadOptions, splitName, workloadOptionsOf } from "../workload-options.js";

interface Flags extends WorkloadInputFlags {
  minimize?: string[];
  maximize?: string[];
  require?: string[];
  seed?: number;
  output?: string;
  json?: boolean;
}

function refuse(flags: Flags, names: Array<keyof Flags>, mode: string): void {
  const given = names.find((name) => flags[name] !== undefined);
  if (given) throw new UsageError(`--${given} has no meaning ${mode}`, { nextStep: "Leave it out." });
}

function searchOptionsOf({ minimize = [], maximize = [], require, vary = [], seed }: Flags): OptimizeOptions {
  const goals: Goal[] = [
    ...minimize.map((figure) => ({ figure })),
    ...maximize.map((figure) => ({ figure, maximize: true })),
  ];
  const ranges = vary.map((text): [string, string] => {
    const [name = "", ...values] = text.split("=");
    return [name.trim(), values.join("=").trim()];
  });
  return { goals, require, vary: new Map(ranges), seed };
}

async function writeDotConfig(file: string, { productLine }: Model, { goals, choices }: Optimum): Promise<void> {
  if (!productLine || goals.length > 1) {
    throw new UsageError("-o writes the .config of a Kconfig model's best choice, for one goal", {
      nextStep: "Use --json.",
    });
  }
  const { formatDotConfig } = await import("../../model/dataset/product-line/dot-config.js");
  await writeWhole(file, formatDotConfig(productLine, new Map(Object.entries(at(choices, 0).settings))));
}

async function answer(
  models: NamedModel[],
  workload: Workload | undefined,
  flags: Flags,
  options: OptimizeOptions & WorkloadOptions,
  observer: Observer,
): Promise<[result: object, text: string]> {
  const { formatBreakEvens, formatOptimum } = await import("../print/optimum.js");
  const { model } = at(models, 0);
  if (flags.breakEven) {
    const found = (await import("../../prediction/optimize/break-even.js")).breakEvenTimes(
      model,
      workload,
      options,
      observer,
    );
    return [{ break_even: found }, formatBreakEvens(found)];
  }
  if (!workload) {
    const optimum = (await import("../../prediction/optimize/model.js")).optimizeModel(model, options, observer);
    if (flags.output !== undefined) await writeDotConfig(flags.output, model, optimum);
    return [optimum, formatOptimum(optimum)];
  }
  const optimum = (await import("../../prediction/optimize/workload.js")).optimizeWorkload(
    models,
    workload,
    options,
    observer,
  );
  const { formatPrediction } = await import("../print/prediction.js");
  const best = optimum.prediction && `\n\nWith the best settings:\n\n${formatPrediction(optimum.prediction, false)}`;
  return [optimum, formatOptimum(optimum) + (best ?? "")];
}

function checkTexts(flags: Flags, observer: Observer): void {
  for (const flag of ["set", "vary"] as const) checkFlagTexts(`--${flag}`, flags[flag], observer);
  for (const condition of flags.require ?? []) {
    const found = implausibleValueIn(condition);
    if (found) observer.warn(found.warning);
  }
}

async function optimize(input: string, given: string | undefined, flags: Flags): Promise<void> {
  if (flags.breakEven)
    refuse(flags, ["minimize", "maximize", "require", "vary", "with", "battery"], "with --break-even");
  refuseOverwriting([splitName(input).path], [flags.output]);
  const terminal = terminalObserver();
  const options = { ...workloadOptionsOf(flags, terminal), ...searchOptionsOf(flags) };
  checkTexts(flags, terminal);
  const { models, workload, observer } = await readWorkloadInput(input, given, flags, terminal);
  if (flags.breakEven || workload) refuse(flags, ["output"], "with a workload or --break-even");
  if (!workload) refuse(flags, ["with", "battery"], "without a workload");
  const [result, text] = await answer(models, workload, flags, options, observer);
  const simulated = models.some(({ model }) => model.provenance.simulated);
  if (flags.json) printJson({ ...result, simulated, warnings: terminal.warnings });
  else print(simulated ? `${text}\nThe model comes from simulated data.` : text);
}

export function define(command: Command): void {
  command
    .argument("<model>", MODEL_HELP)
    .argument("[workload]", "a file or its text (default: a profile's own; for a model, choose its parameters)")
    .option("--minimize <figure>", "a goal, such as energy; two goals give a Pareto front", repeatable)
    .option("--maximize <figure>", "a goal, such as life", repeatable)
    .option("--require <condition>", 'a condition, such as "duration < 5 ms" (repeatable)', repeatable)
    .option("--vary <name[=values]>", "choose it, among 250,1000 or 1..32 or the known values (repeatable)", repeatable)
    .option("--break-even", "give the idle time beyond which each deeper state saves energy");
  addWorkloadOptions(command)
    .option("--seed <n>", "seed of the search, where it cannot try everything (default: 1)", wholeNumber(0))
    .option("-o, --output <file>", "for a Kconfig model: write the best choice as a .config")
    .option("--json", "print the result as JSON");
  addProfileOptions(command.optionsGroup("For a trace:"))
    .addHelpText(
      "after",
      examples(
        'wattomata optimize model.json node.workload --battery 220mAh@3V --require "send.duration < 3 ms"',
        "wattomata optimize model.json --minimize write.energy --maximize dbm --set length=16",
        "wattomata optimize model.json --break-even",
      ),
    )
    .action(optimize);
}
