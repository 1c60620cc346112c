import { type Command, InvalidArgumentError, Option } from "commander";
import { parseNumber } from "../core/values.js";
import type { Validation } from "../model/fit/fit-many.js";
import { LEARNER_KINDS, OUTLIER_RULES } from "../model/fit/options.js";
import { percentage, repeatable, wholeNumber } from "./options.js";

const MAX_FOLDS = 1000;

function validation(text: string): Omit<Validation, "by"> {
  const [, method, count] = /^(kfold|montecarlo):(\d+)$/.exec(text) ?? [];
  const min = method === "kfold" ? 2 : 1;
  if (method && Number(count) >= min && Number(count) <= MAX_FOLDS)
    return { method: method as Validation["method"], count: Number(count) };
  throw new InvalidArgumentError(`Write it like kfold:10 or montecarlo:20, with at most ${MAX_FOLDS} rounds.`);
}

function share(text: string): number {
  const value = parseNumber(text) ?? percentage(text);
  if (value > 0 && value <= 1) return value;
  throw new InvalidArgumentError("It must be above 0 and at most 1, or 100%.");
}

/** Their values are `DataOptions`. */
export function addDataOptions(command: Command): Command {
  return command
    .optionsGroup("Data (most can be repeated, and lists take commas):")
    .option("--observe <columns>", "a table's measured columns; in other inputs, the attributes to keep", repeatable)
    .option("--parameter <columns>", "the parameters (default: all others)", repeatable)
    .option("--ignore <parameters>", "leave these parameters out", repeatable)
    .option("--name <names>", "keep only these states, calls or names", repeatable)
    .option("--group-by <column>", "fit a table's rows apart for each value of this column")
    .option("--filter <condition>", "keep rows such as 'rate>=250' or 'mode in dma,irq'", repeatable)
    .option("--derive <name=formula>", "add an attribute, such as 'per_byte_uJ=energy_uJ/bytes'", repeatable)
    .option("--total <name[=attributes]>", "add the sum of these attributes (default: of all)", repeatable)
    .option("--column <name=unit>", "a unit that a name does not tell, such as latency=us", repeatable);
}

/** Their values are `FitOptions`, but for the two of validation. */
export function addModelOptions(command: Command): Command {
  return command
    .option("--categorical <parameters>", "treat these numbers as names", repeatable)
    .option("--unset-as-zero", "read unset numeric parameters as 0")
    .option("--shift <name=number>", "let the fit see a parameter plus this", repeatable)
    .option("--scale <name=factor>", "let the fit see a parameter times this", repeatable)
    .optionsGroup("Model:")
    .addOption(new Option("--model <kind>", "the learner (default: auto)").choices(LEARNER_KINDS))
    .option("--function <formula>", "fit your own, such as 'duration = a + b*exp(-length/k)'", repeatable)
    .option("--bound <name=low..high>", "limit a coefficient of --function", repeatable)
    .option("--start <name=number>", "where the search for a coefficient begins", repeatable)
    .addOption(
      new Option(
        "--outliers <rule>",
        "whether predictions include them (default: count for states and calls, else exclude)",
      ).choices(OUTLIER_RULES),
    )
    .option("--keep-outliers", "look for no outliers, so that they shape the formula too")
    .option("--product-line", "a table's rows are builds, as Kconfig results are")
    .option("--tolerance <percent>", "auto, rmt, uls, gp: smaller effects earn no term", percentage)
    .option("--max-terms <n>", "auto, rmt, uls, gp: the most terms in a formula", wholeNumber(1))
    .option("--max-depth <n>", "cart, decart, lmt, boost: the most splits above a leaf", wholeNumber(0))
    .option("--min-leaf <n>", "cart, decart, lmt, boost: the fewest observations in a leaf", wholeNumber(1))
    .option("--trees <n>", "boost: the number of trees", wholeNumber(1))
    .option("--learning-rate <share>", "boost: how much of each tree counts", share)
    .option("--subsample <share>", "boost: the share of the configurations that each tree sees", share)
    .option("--pairs", "fol: add the product of each two parameters")
    .option("--cross-validate <method>", "kfold:K or montecarlo:N, with the search inside the folds", validation)
    .addOption(
      new Option("--validate-by <unit>", "what to hold out (default: configuration)").choices(["configuration", "row"]),
    )
    .option("--seed <n>", "seed of the folds and the searches (default: 1)", wholeNumber(0))
    .option("--jobs <n>", "the most threads (default: one a core)", wholeNumber(1));
}
