import { existsSync } from "node:fs";
import type { Command } from "commander";
import { WattomataError } from "../../core/errors.js";
import { writeWhole } from "../../core/output.js";
import { formatCount } from "../../core/units.js";
import { parseAutomaton } from "../../device/automaton/read.js";
import { draftAutomaton } from "../../device/draft/draft.js";
import { examples, repeatable } from "../options.js";
import { print, printData, terminalObserver } from "../terminal.js";

interface Options {
  output?: string;
  include?: string[];
  define?: string[];
}

async function draft(header: string, { output, include, define }: Options): Promise<void> {
  if (output !== undefined && existsSync(output)) {
    throw new WattomataError("this file exists already, and may hold your edits", {
      place: { file: output },
      nextStep: "Choose another name, or remove it.",
    });
  }
  const text = await draftAutomaton(header, { includeFolders: include, defines: define }, terminalObserver());
  if (output === undefined) return printData(text);
  const { states, transitions } = parseAutomaton(text, output);
  await writeWhole(output, text);
  print(`Wrote ${output}: ${formatCount(states.size, "state")} and ${formatCount(transitions.size, "call")}.`);
  print('Check each "guess" in it and settle each "TODO". Its end lists the functions that were left out, if any.');
}

export function define(command: Command): void {
  command
    .argument("<header>", "the driver's header, in C or C++")
    .option("-o, --output <dfa>", "the automaton to write (default: standard output)")
    .option("-I, --include <folder>", "also look there for included headers (repeatable)", repeatable)
    .option("-D, --define <name[=value]>", "a macro that your build defines (repeatable)", repeatable)
    .addHelpText("after", examples("wattomata draft driver/bme280.h -o bme280.dfa"))
    .action(draft);
}
