import { type Command, Option } from "commander";
import { METER_TYPES } from "../../../drivers/capabilities.js";
import { TARGET_NAMES } from "../../device/firmware/targets.js";
import { starterProject, writeStarter } from "../../measurement/bench/init/starter.js";
import { MEASURE_COMMAND, resourcesText, type StarterChoice } from "../../measurement/bench/init/texts.js";
import { examples } from "../options.js";
import { print } from "../terminal.js";

async function init(folder: string, choice: StarterChoice): Promise<void> {
  const project = starterProject(choice);
  await writeStarter(folder, project);
  print(`Wrote ${[...project.keys()].join(", ")}${folder === "." ? "" : ` into ${folder}`}.`);
  for (const line of resourcesText(choice)) print(line.replaceAll("`", ""));
  print(
    choice.target ? "Follow README.md to set the bench up, and then run there:" : "The bench is simulated. Run there:",
  );
  print(`  ${MEASURE_COMMAND}`);
}

export function define(command: Command): void {
  command
    .argument("[folder]", "where to write the project", ".")
    .addOption(new Option("--target <name>", "the board (default: a simulated bench)").choices(TARGET_NAMES))
    .addOption(new Option("--meter <type>", "the meter (default: none, which measures durations)").choices(METER_TYPES))
    .addHelpText("after", examples("wattomata init first-try", "wattomata init radio --target avr --meter ppk2"))
    .action(init);
}
