import { once } from "node:events";
import type { Command } from "commander";
import { UsageError } from "../../core/errors.js";
import type { Observer, Warning } from "../../core/observer.js";
import { writeWhole } from "../../core/output.js";
import { refuseOverwriting, refuseReplacingData } from "../../core/overwrite.js";
import type { Budget, BudgetResult } from "../../prediction/budget/budget.js";
import { lifeOfProfile } from "../../prediction/predict/profile-life.js";
import { isSweepPattern } from "../../workflow/sweep-pattern.js";
import { addGateOptions, budgetsOf, checkProfiles, enforceGate, formatBudgets } from "../gate-options.js";
import { addCaptureOptions, addMeterOptions, namesMeter } from "../meter-options.js";
import { examples } from "../options.js";
import { formatProfile } from "../print/profile.js";
import type { ProfileCommandFlags } from "../profile-command-flags.js";
import { addProfileOptions, filesNamedBy, type ProfiledFile, profileFile } from "../profile-options.js";
import { print, printData, printNote, terminalObserver } from "../terminal.js";
import { traceOptionsOf } from "../trace-options.js";
import { addBatteryOptions, batteryOf } from "../workload-options.js";

type KeepingObserver = Observer & { warnings: Warning[] };

async function writeExports(result: ProfiledFile, flags: ProfileCommandFlags): Promise<void> {
  const { profile, trace, annotations, settings } = result;
  if (flags.saveSettings) {
    const { formatProfileSettings } = await import("../../measurement/profile/settings-file.js");
    await writeWhole(flags.saveSettings, formatProfileSettings(settings, profile));
  }
  if (flags.flame) {
    const { flameGraph } = await import("../../output/flame/svg.js");
    await writeWhole(flags.flame, flameGraph(profile).source);
  }
  if (flags.perfetto) {
    const { perfettoTrace } = await import("../../output/perfetto.js");
    await writeWhole(flags.perfetto, perfettoTrace(profile, trace, annotations?.lines));
  }
}

async function profileOne(
  file: string,
  flags: ProfileCommandFlags,
  budgets: Budget[],
  observer: KeepingObserver,
): Promise<BudgetResult[]> {
  const battery = batteryOf(flags, observer);
  const written = flags.output ? (await import("../../workflow/profile.js")).profileFolderFiles(flags.output) : [];
  const exports = [...written, flags.perfetto, flags.flame, flags.junit];
  refuseOverwriting([file, ...filesNamedBy(flags), ...(flags.budget ?? [])], exports);
  // Settings may be saved where they were read from.
  refuseOverwriting(
    [file, ...filesNamedBy({ ...flags, settings: undefined }), ...(flags.budget ?? []), ...exports],
    [flags.saveSettings],
  );
  const result = await profileFile(file, flags, observer);
  const { profile } = result;
  const life = battery && lifeOfProfile(profile, battery, observer);
  await writeExports(result, flags);
  if (flags.output) {
    const { writeProfileWithReport } = await import("../../workflow/report-of-profile.js");
    await writeProfileWithReport(flags.output, { ...result, file, options: traceOptionsOf(flags), battery }, observer);
    printNote(`Wrote ${flags.output}: open report.html, or change workload.txt and ask predict.`);
  }
  const results = await checkProfiles(budgets, [profile], battery, observer);
  const { warnings } = observer;
  if (flags.json) {
    const { profileJson } = await import("../../measurement/profile/file.js");
    await printPieces(profileJson({ ...profile, warnings }, { battery: life, budgets: flags.budget && results }));
  } else if (flags.format === "markdown") {
    printData((await import("../../output/profile-markdown.js")).profilesAsMarkdown([profile], results, warnings));
  } else print([formatProfile(profile, life), ...(await formatBudgets(results))].join("\n\n"));
  return results;
}

/** A slow reader must not make a million events pile up in memory. */
async function printPieces(pieces: Iterable<string>): Promise<void> {
  for (const piece of pieces) {
    printData(piece);
    if (process.stdout.writableNeedDrain) await once(process.stdout, "drain");
  }
}

async function profile(inputs: string[], flags: ProfileCommandFlags): Promise<void> {
  const [file] = inputs;
  if (
    (file === undefined) !== namesMeter(flags) ||
    (file !== undefined && (flags.duration ?? flags.uart ?? flags.startOn))
  ) {
    throw new UsageError("name either a recording, or a meter and how to record", {
      nextStep: "Write profile beacon.ppk2, or profile --meter ppk2 --voltage 3V --duration 30s.",
    });
  }
  refuseReplacingData([flags.flame, flags.perfetto, flags.junit, flags.saveSettings]);
  if (!flags.output) return profileInputs(inputs, flags);
  const { withProfileFolder } = await import("../../workflow/folder-of-profile.js");
  return withProfileFolder(flags.output, file === undefined, terminalObserver(), () => profileInputs(inputs, flags));
}

async function profileInputs(inputs: string[], flags: ProfileCommandFlags): Promise<void> {
  const [file] = inputs;
  const observer = terminalObserver();
  if (file !== undefined && (inputs.length > 1 || isSweepPattern(file))) {
    return (await import("../profile-sweep.js")).runSweep(inputs, flags, observer);
  }
  const budgets = await budgetsOf(flags, observer);
  const run = (path: string, own: ProfileCommandFlags): Promise<BudgetResult[]> =>
    profileOne(path, own, budgets, observer);
  const results =
    file === undefined ? (await import("../profile-capture.js")).withCapture(flags, observer, run) : run(file, flags);
  await enforceGate(flags, await results);
}

export function define(command: Command): void {
  command.argument("[traces...]", 'a recording, or several to fit together, such as "runs/{bytes}B_{dbm}dBm.csv"');
  addBatteryOptions(command)
    .option("-o, --output <folder>", "write an automaton, segments, a model, a workload and a report")
    .option("--flame <file>", "draw a flame graph of the energy, as SVG")
    .option("--perfetto <file>", "write the activities, the log and the current as JSON for Perfetto")
    .option("--save-settings <file>", "keep the threshold, gap, least duration and names for the next run");
  addProfileOptions(addGateOptions(command));
  addMeterOptions(addCaptureOptions(command.optionsGroup("To record first:")))
    .addHelpText(
      "after",
      examples(
        "wattomata profile beacon.ppk2 --voltage 3V --battery 220mAh@3V",
        "wattomata profile beacon.ppk2 --voltage 3V --rename activity1=advertise -o beacon",
        'wattomata profile node.csv --voltage 3V --pin D0=radio --budget "mean_current < 50 uA"',
        "wattomata profile --meter ppk2 --voltage 3V --duration 30s",
      ),
    )
    .action(profile);
}
