import type { Command } from "commander";
import { readAutomaton } from "../../automaton/read.js";
import { keepingWarnings } from "../../core/observer.js";
import { formatCount } from "../../core/units.js";
import { examples } from "../options.js";
import { print, terminalObserver } from "../terminal.js";

async function check(files: string[]): Promise<void> {
  for (const file of files) {
    const observer = keepingWarnings(terminalObserver());
    const { states, transitions, parameters } = await readAutomaton(file, observer);
    const counts = [
      formatCount(states.size, "state"),
      formatCount(transitions.size, "call"),
      formatCount(parameters.size, "parameter"),
      formatCount(observer.warnings.length, "warning"),
    ];
    print(`${file}: ${counts.join(", ")}`);
  }
}

export function define(command: Command): void {
  command
    .argument("<dfa...>", "automata, in YAML or JSON")
    .addHelpText("after", examples("wattomata check radio.dfa"))
    .action(check);
}
