import type { Command } from "commander";
import { keepingWarnings, type Observer, type Warning } from "../../core/observer.js";
import { writeWhole } from "../../core/output.js";
import { refuseOverwriting } from "../../core/overwrite.js";
import { lifeOfProfile } from "../../prediction/predict/profile-life.js";
import { examples } from "../options.js";
import { formatProfile } from "../print/profile.js";
import { addProfileOptions, type ProfiledFile, type ProfileFlags, profileFile } from "../profile-options.js";
import { print, printData, printNote, terminalObserver } from "../terminal.js";
import { addBatteryOptions, type BatteryFlags, batteryOf } from "../workload-options.js";

interface Flags extends ProfileFlags, BatteryFlags {
  output?: string;
  saveSettings?: string;
  json?: boolean;
}

async function writeFolder(
  folder: string,
  { profile }: ProfiledFile,
  observer: Observer & { warnings: Warning[] },
): Promise<void> {
  const { modelOfProfiles, writeProfileFolder } = await import("../../workflow/profile.js");
  const { renderReport } = await import("../../output/report/render.js");
  const fitted = await modelOfProfiles([{ profile }], observer);
  const report = await renderReport(fitted.model, {}, observer);
  await writeProfileFolder(folder, { ...fitted, run: { profile }, warnings: observer.warnings, report });
  printNote(`Wrote ${folder}: open report.html, or change workload.txt and ask predict.`);
}

async function profile(file: string, flags: Flags): Promise<void> {
  const battery = batteryOf(flags);
  const written = flags.output ? (await import("../../workflow/profile.js")).profileFolderFiles(flags.output) : [];
  refuseOverwriting([file, ...(flags.log ?? []), ...(flags.events ?? [])], [...written, flags.saveSettings]);
  const observer = keepingWarnings(terminalObserver());
  const result = await profileFile(file, flags, observer);
  const life = battery && lifeOfProfile(result.profile, battery);
  if (flags.saveSettings) {
    const { formatProfileSettings } = await import("../../measurement/profile/settings-file.js");
    await writeWhole(flags.saveSettings, formatProfileSettings(result.settings, result.profile));
  }
  if (flags.output) await writeFolder(flags.output, result, observer);
  if (!flags.json) return print(formatProfile(result.profile, life));
  const { profileJson } = await import("../../measurement/profile/file.js");
  for (const piece of profileJson({ ...result.profile, warnings: observer.warnings }, { battery: life }))
    printData(piece);
}

export function define(command: Command): void {
  command.argument("<trace>", "a recording");
  addBatteryOptions(addProfileOptions(command))
    .option("--save-settings <file>", "keep the threshold, gap, least duration and names for the next run")
    .option("-o, --output <folder>", "write an automaton, segments, a model, a workload and a report")
    .option("--json", "print the result as JSON")
    .addHelpText(
      "after",
      examples(
        "wattomata profile beacon.ppk2 --voltage 3V --battery 220mAh@3V",
        "wattomata profile beacon.ppk2 --voltage 3V --rename activity1=advertise -o beacon",
      ),
    )
    .action(profile);
}
