import { join } from "node:path";
import type { Command } from "commander";
import type { Observer } from "../../core/observer.js";
import type { PlanOptions } from "../../device/plan/types.js";
import type { BenchOptions } from "../../workflow/bench-run.js";
import { interruption } from "../interruption.js";
import { examples, percentage, positiveQuantity } from "../options.js";
import { addPlanOptions, planOptionsOf } from "../plan-options.js";
import { printNote, terminalObserver } from "../terminal.js";

interface Flags extends PlanOptions {
  bench: string;
  output: string;
  until?: number;
  maxTime?: number;
  view?: boolean;
}

/** Serves the viewer for as long as `work` runs. */
async function withViewer(
  flags: Flags,
  work: (observer: Observer, options: BenchOptions) => Promise<void>,
): Promise<void> {
  const { ViewerSession } = await import("../../output/viewer/session.js");
  const { serveViewer } = await import("../../output/viewer/routes.js");
  const { watchedMeter } = await import("../../output/viewer/show-meter.js");
  const session = new ViewerSession(terminalObserver());
  const server = await serveViewer(session);
  printNote(`Watch the run at ${server.url}`);
  try {
    await work(session.observer, { wrapMeter: (meter) => watchedMeter(session, meter, flags.output) });
  } finally {
    await server.close();
    await session.close();
  }
}

async function run(file: string, flags: Flags, observer: Observer, benchOptions: BenchOptions = {}): Promise<void> {
  const { readAutomaton } = await import("../../device/automaton/read.js");
  const { readBench } = await import("../../measurement/bench/read.js");
  const { measure } = await import("../../workflow/measure.js");
  const { printModel } = await import("../print/model.js");
  const automaton = await readAutomaton(file, observer);
  const options = {
    ...benchOptions,
    plan: planOptionsOf(flags),
    until: flags.until,
    maxTime_s: flags.maxTime,
    // Read when the bench starts. Until then Ctrl-C ends the process, since a long search for a plan checks no signal.
    get signal(): AbortSignal {
      return interruption("Each finished batch is kept. Run the same command again to resume.");
    },
  };
  const { model } = await measure(automaton, await readBench(flags.bench, observer), flags.output, options, observer);
  printModel(model);
  printNote(`Wrote ${join(flags.output, "model.json")} and ${join(flags.output, "report.html")}`);
}

export function define(command: Command): void {
  command
    .argument("<dfa>", "the automaton")
    .requiredOption("--bench <file>", 'the bench file, or "simulated"')
    .requiredOption("-o, --output <folder>", "the measurement's folder; an unfinished one is resumed")
    .option("--until <percent>", "measure in rounds until each mean is known this well, such as 1%", percentage)
    .option("--max-time <time>", "with --until: the limit of the bench time (default: 1h)", positiveQuantity("s"))
    .option("--view", "show the current and the progress in the browser");
  addPlanOptions(command)
    .addHelpText(
      "after",
      examples(
        "wattomata measure radio.dfa --bench simulated -o trial",
        "wattomata measure radio.dfa --bench bench.yaml --until 1% --max-time 20min -o radio",
      ),
    )
    .action((file: string, flags: Flags) =>
      flags.view
        ? withViewer(flags, (observer, options) => run(file, flags, observer, options))
        : run(file, flags, terminalObserver()),
    );
}
