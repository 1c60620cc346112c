import { type Command, Option } from "commander";
import { UsageError } from "../core/errors.js";
import { parseQuantity } from "../core/units.js";
import { ACCOUNTINGS, ARITHMETICS, type COptions } from "../output/codegen/c/options.js";
import { optionParser, repeatable } from "./options.js";
import { assignments } from "./workload-options.js";

export interface CodeFlags extends Pick<COptions, "arithmetic" | "accounting" | "prefix"> {
  tick?: number;
  range?: string[];
}

const FLAGS: ReadonlyArray<keyof CodeFlags> = ["arithmetic", "accounting", "tick", "prefix", "range"];

function parseTick(text: string): number {
  return /Hz\s*$/.test(text) ? 1 / parseQuantity(text, "Hz") : parseQuantity(text, "s");
}

export function addCodeOptions(command: Command): Command {
  return command
    .addOption(new Option("--arithmetic <kind>", "c: how the device calculates (default: float)").choices(ARITHMETICS))
    .addOption(new Option("--accounting <kind>", "c: when it adds up energy (default: immediate)").choices(ACCOUNTINGS))
    .option("--tick <time>", "c: one step of its timestamps, as 1ms or 32768Hz (default: 1us)", optionParser(parseTick))
    .option("--prefix <name>", "c: what its names start with (default: the automaton's name)")
    .option(
      "--range <name=values>",
      "c: more values that a parameter takes, as length=1..255 (repeatable)",
      repeatable,
    );
}

export function codeOptionsOf(flags: CodeFlags & { format: string }): COptions {
  const misplaced = flags.format === "c" ? undefined : FLAGS.find((name) => flags[name] !== undefined);
  if (misplaced) throw new UsageError(`--${misplaced} belongs to --format c`, { nextStep: "Leave it out." });
  const { arithmetic, accounting, prefix, tick, range } = flags;
  return { arithmetic, accounting, prefix, tick_s: tick, ranges: assignments("--range", range) };
}
