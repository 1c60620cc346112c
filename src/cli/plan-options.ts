import { type Command, Option } from "commander";
import { type PlanOptions, STRATEGIES } from "../device/plan/types.js";
import { addNameAliases } from "./name-option.js";
import { wholeNumber } from "./options.js";

const names = (text: string): string[] => text.split(",").map((name) => name.trim());

/** The flags that choose a plan. Their values are `PlanOptions`. */
export function addPlanOptions(command: Command): Command {
  command
    .addOption(new Option("--strategy <name>", "how to choose the calls (default: cover)").choices(STRATEGIES))
    .option("--repeat <n>", "measure everything this often, each time in another order (default: 3)", wholeNumber(1))
    .option("--seed <n>", "seed of the plan's order (default: 1)", wholeNumber(0))
    .option("--shrink", "keep only the first and last value of each numeric argument")
    .option("--depth <n>", "exhaustive: runs have n + 1 calls (default: 3)", wholeNumber(0))
    .option("--trace-filter <sequences>", 'exhaustive: keep runs that start like one of "a,b a,c,$"', (text) =>
      text.trim().split(/\s+/).map(names),
    )
    .option("--calls <names>", "full, screen: the calls to study, as in write,read (default: all)", names)
    .option("--length <n>", "random: calls in one repetition (default: 200)", wholeNumber(1))
    .option("--max-calls <n>", "refuse a larger plan (default: 1000000)", wholeNumber(1));
  return addNameAliases(command, "calls");
}

/** The plan's options among a command's. */
export function planOptionsOf({
  strategy,
  repeat,
  seed,
  shrink,
  depth,
  traceFilter,
  calls,
  length,
  maxCalls,
}: PlanOptions): PlanOptions {
  return { strategy, repeat, seed, shrink, depth, traceFilter, calls, length, maxCalls };
}
