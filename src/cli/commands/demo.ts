import { join } from "node:path";
import type { Command } from "commander";
import { withFolderLock } from "../../core/lock.js";
import { formatPercent } from "../../core/units.js";
import { attributeLines } from "../../model/print/text.js";
import type { AttributeModel, Model } from "../../model/types.js";
import { parseBattery } from "../../prediction/predict/battery.js";
import { lifeOfProfile } from "../../prediction/predict/profile-life.js";
import type { FitBesideTruth } from "../../workflow/demo.js";
import { interruption } from "../interruption.js";
import { examples } from "../options.js";
import { activityTable, formatProfile } from "../print/profile.js";
import { asWord } from "../print/shell.js";
import { formatColumns, print, terminalObserver } from "../terminal.js";

/** A formula that is longer than this gets its truth on the next line. */
const MAX_WIDTH_BESIDE = 40;
const BATTERY = "220mAh@3V";

function printFits(model: Model, fits: readonly FitBesideTruth[]): void {
  const text = (attribute: AttributeModel): string => attributeLines(attribute, model.parameterUnits).join(" ");
  const lines = fits.map(({ subject, fitted, truth, deviation }, index) => ({
    lead: [fits[index - 1]?.subject === subject ? "" : subject, formatPercent(deviation)],
    fitted: text(fitted),
    truth: text(truth),
  }));
  const leads = formatColumns([["", "off by"], ...lines.map(({ lead }) => lead)], [1]).split("\n");
  print(`${leads[0]}  ${"fitted".padEnd(MAX_WIDTH_BESIDE)}  the simulator's truth`);
  for (const [index, { fitted, truth }] of lines.entries()) {
    const lead = leads[index + 1] ?? "";
    const beside = `${fitted.padEnd(MAX_WIDTH_BESIDE)}  ${truth.replace(/^.*? = /, "")}`;
    const below = `${fitted}\n${"truth".padStart(lead.length)}  ${truth}`;
    print(`${lead}  ${fitted.length <= MAX_WIDTH_BESIDE ? beside : below}`);
  }
}

async function demo({ output }: { output: string }): Promise<void> {
  const { runDemo } = await import("../../workflow/demo.js");
  const { DEMO_PINS, DEMO_RECORDING, runProfileDemos } = await import("../../workflow/demo-profiles.js");
  const [stop, observer, battery] = [interruption(), terminalObserver(), parseBattery(BATTERY)];
  const { model, fits } = await runDemo(output, stop, observer);
  const { bare, withPins } = await withFolderLock(output, () => runProfileDemos(output, battery, stop, observer));
  const recording = asWord(join(output, DEMO_RECORDING));
  print("All devices and meters here are simulated.");
  print(`\n1. A recording, and nothing else\n$ wattomata profile ${recording} --battery ${BATTERY}\n`);
  print(formatProfile(bare.profile, lifeOfProfile(bare.profile, battery)));
  const pins = DEMO_PINS.map((pin) => `--pin ${pin}`).join(" ");
  print(`\n2. Your own firmware, whose pins name its activities\n$ wattomata profile ${recording} ${pins}\n`);
  print(activityTable(withPins.profile.activities));
  print("\n3. A driver's model, from generated firmware\n$ wattomata measure demo-radio.dfa --bench simulated -o …\n");
  printFits(model, fits);
  const reports = [bare.folder, withPins.folder, output].map((folder) => `  ${join(folder, "report.html")}`);
  print(
    `\nOpen their reports:\n${reports.join("\n")}\nLook at the recording, or ask the model how long a coin cell lasts:`,
  );
  print(`  npx wattomata view ${recording}`);
  print(
    `  npx wattomata predict ${asWord(output)} "init; sleep; every 10 s { wake; write(16); sleep }" --battery ${BATTERY}`,
  );
}

export function define(command: Command): void {
  command
    .option("-o, --output <folder>", "where each stage's files go", "wattomata-demo")
    .addHelpText("after", examples("wattomata demo"))
    .action(demo);
}
