import type { Command } from "commander";
import { ErrorList, WattomataError } from "../../core/errors.js";
import { keepingWarnings } from "../../core/observer.js";
import { formatCount } from "../../core/units.js";
import { readAutomaton } from "../../device/automaton/read.js";
import { examples } from "../options.js";
import { print, terminalObserver } from "../terminal.js";

async function summaryOf(file: string): Promise<string> {
  const observer = keepingWarnings(terminalObserver());
  const { states, transitions, parameters } = await readAutomaton(file, observer);
  const counts = [
    formatCount(states.size, "state"),
    formatCount(transitions.size, "call"),
    formatCount(parameters.size, "parameter"),
    formatCount(observer.warnings.length, "warning"),
  ];
  return `${file}: ${counts.join(", ")}`;
}

async function check(files: string[]): Promise<void> {
  const faults: WattomataError[] = [];
  for (const file of files) {
    await summaryOf(file).then(print, (error: unknown) => {
      if (!(error instanceof WattomataError)) throw error;
      faults.push(...(error instanceof ErrorList ? error.errors : [error]));
    });
  }
  const [first, ...others] = faults;
  if (first) throw new ErrorList(first, ...others);
}

export function define(command: Command): void {
  command
    .argument("<dfa...>", "automata, in YAML or JSON")
    .addHelpText("after", examples("wattomata check radio.dfa"))
    .action(check);
}
