import { join } from "node:path";
import type { Command } from "commander";
import { formatPercent } from "../../core/units.js";
import { attributeLines } from "../../model/print/text.js";
import type { AttributeModel } from "../../model/types.js";
import { interruption } from "../interruption.js";
import { examples } from "../options.js";
import { asWord } from "../print/shell.js";
import { formatColumns, print, terminalObserver } from "../terminal.js";

/** A formula that is longer than this gets its truth on the next line. */
const WIDEST_BESIDE = 40;

async function demo({ output }: { output: string }): Promise<void> {
  const { runDemo } = await import("../../workflow/demo.js");
  const { model, recoveries } = await runDemo(output, interruption(), terminalObserver());
  const text = (attribute: AttributeModel): string => attributeLines(attribute, model.parameterUnits).join(" ");
  const lines = recoveries.map(({ subject, fitted, truth, deviation }, index) => ({
    lead: [recoveries[index - 1]?.subject === subject ? "" : subject, formatPercent(deviation)],
    fitted: text(fitted),
    truth: text(truth),
  }));
  const leads = formatColumns([["", "off by"], ...lines.map(({ lead }) => lead)], [1]).split("\n");
  print(
    `A simulated radio, measured on a simulated bench.\n\n${leads[0]}  ${"fitted".padEnd(WIDEST_BESIDE)}  the simulator's truth`,
  );
  for (const [index, { fitted, truth }] of lines.entries()) {
    const lead = leads[index + 1] ?? "";
    const beside = `${fitted.padEnd(WIDEST_BESIDE)}  ${truth.replace(/^.*? = /, "")}`;
    const below = `${fitted}\n${"truth".padStart(lead.length)}  ${truth}`;
    print(`${lead}  ${fitted.length <= WIDEST_BESIDE ? beside : below}`);
  }
  print(`\nOpen ${join(output, "report.html")}, or ask the model how long a coin cell lasts:`);
  print(
    `  npx wattomata predict ${asWord(output)} "init; sleep; every 10 s { wake; write(16); sleep }" --battery 220mAh@3V`,
  );
}

export function define(command: Command): void {
  command
    .option("-o, --output <folder>", "where each stage's files go", "wattomata-demo")
    .addHelpText("after", examples("wattomata demo"))
    .action(demo);
}
