import { UsageError, WattomataError } from "../core/errors.js";
import type { Observer, Warning } from "../core/observer.js";
import { refuseOverwriting } from "../core/overwrite.js";
import { formatCount } from "../core/units.js";
import { summariseModel } from "../model/summary.js";
import { profilesAsMarkdown } from "../output/profile-markdown.js";
import { selfDischargeWarnings } from "../prediction/predict/battery.js";
import { lifeOfProfile } from "../prediction/predict/profile-life.js";
import { modelOfProfiles, profileFolderFiles, writeProfileFolder } from "../workflow/profile.js";
import { profileSweep } from "../workflow/sweep.js";
import { budgetsOf, checkProfiles, enforceGate, formatBudgets } from "./gate-options.js";
import { printModel } from "./print/model.js";
import { formatSweep } from "./print/sweep.js";
import type { ProfileCommandFlags } from "./profile-command-flags.js";
import { profileSettingsOf } from "./profile-options.js";
import { regionSourcesOf } from "./region-options.js";
import { print, printData, printJson, printNote } from "./terminal.js";
import { traceOptionsOf } from "./trace-options.js";
import { batteryOf } from "./workload-options.js";

/** `profile` on several recordings. */
export async function runSweep(
  inputs: readonly string[],
  flags: ProfileCommandFlags,
  observer: Observer & { warnings: Warning[] },
): Promise<void> {
  if ((flags.perfetto ?? flags.flame ?? flags.saveSettings) !== undefined) {
    throw new UsageError("--perfetto, --flame and --save-settings are for one recording", { nextStep: "Name one." });
  }
  const [battery, budgets, { output }] = [batteryOf(flags, observer), await budgetsOf(flags, observer), flags];
  const options = {
    trace: traceOptionsOf(flags),
    regions: regionSourcesOf(flags),
    settings: await profileSettingsOf(flags, observer),
  };
  const { runs, skipped, filesRead } = await profileSweep(inputs, options, observer);
  const profiles = runs.map(({ profile }) => profile);
  const written = [...(output ? profileFolderFiles(output) : []), flags.junit];
  refuseOverwriting([...filesRead, flags.settings, ...(flags.budget ?? [])], written);
  const results = await checkProfiles(budgets, profiles, battery, observer);
  const lives = profiles.map((profile) => battery && lifeOfProfile(profile, battery));
  const longest_s = Math.max(...lives.map((life) => life?.life_s ?? 0));
  for (const warning of battery ? selfDischargeWarnings(battery, longest_s) : []) observer.warn(warning);
  const fitted = await modelOfProfiles(runs, observer);
  const { warnings } = observer;
  if (output) {
    const report = await (await import("../output/report/render.js")).renderReport(fitted.model, {}, observer);
    await writeProfileFolder(output, { ...fitted, warnings, report });
    printNote(`Wrote ${output}: open report.html, or ask eval for a setting.`);
  }
  if (flags.json) {
    const recordings = runs.map(({ profile, parameters = [] }, index) => {
      const { events: _, ...figures } = profile;
      return {
        parameters: Object.fromEntries(parameters),
        ...figures,
        battery: lives[index],
      };
    });
    printJson({ recordings, skipped, model: summariseModel(fitted.model), budgets: flags.budget && results, warnings });
  } else if (flags.format === "markdown") printData(profilesAsMarkdown(profiles, results, warnings));
  else {
    const names = new Set(
      profiles.flatMap(({ activities, states }) => [...activities, ...states].map(({ name }) => name)),
    );
    print(`${formatSweep(runs, lives)}\n`);
    printModel({ ...fitted.model, subjects: fitted.model.subjects.filter(({ name }) => names.has(name)) });
    for (const table of await formatBudgets(results)) print(`\n${table}`);
  }
  await enforceGate(flags, results);
  const unread = skipped.filter(({ cause }) => cause === "unreadable").length;
  if (budgets.length > 0 && unread > 0) {
    throw new WattomataError(
      `the gate failed, since the budgets of ${formatCount(unread, "recording")} could not be checked`,
    );
  }
}
