import { existsSync } from "node:fs";
import type { Command } from "commander";
import { UsageError } from "../core/errors.js";
import { implausibleValue } from "../core/implausible.js";
import type { Observer } from "../core/observer.js";
import { formatPercent } from "../core/units.js";
import { splitAssignment } from "../model/dataset/names.js";
import { type Battery, batteryWarnings, parseBattery, parseSelfDischarge } from "../prediction/predict/battery.js";
import type { WorkloadOptions } from "../prediction/predict/types.js";
import { optionParser, percentage, repeatable } from "./options.js";

export interface BatteryFlags {
  battery?: Battery;
  selfDischarge?: number;
  usable?: number;
}

export interface WorkloadFlags extends BatteryFlags {
  with?: string[];
  set?: string[];
  formula?: boolean;
}

const MIN_USABLE = 0.05;

export function addBatteryOptions(command: Command): Command {
  return command
    .option(
      "--battery <capacity>",
      "give the life of a battery such as 220mAh@3V or 0.66Wh",
      optionParser(parseBattery),
    )
    .option("--self-discharge <loss>", "the battery's own loss, such as 1%/year", optionParser(parseSelfDischarge))
    .option("--usable <percent>", "the share of its capacity that reaches the device (default: 100%)", percentage);
}

export function addWorkloadOptions(command: Command): Command {
  command
    .option("--with <name=model>", "another peripheral in the same workload (repeatable)", repeatable)
    .option("--set <name=value>", "a variable's value, or a parameter's first value (repeatable)", repeatable);
  return addBatteryOptions(command).option(
    "--formula",
    "use the formulas even where a model stores a second predictor",
  );
}

/** The values of a repeatable `NAME=TEXT` flag, by name. */
export function assignments(flag: string, texts: readonly string[] = []): Map<string, string> {
  const byName = new Map<string, string>();
  for (const text of texts) {
    const [name, value] = splitAssignment(text, `${flag} rate=250`);
    if (byName.has(name)) throw new UsageError(`${flag} names ${name} twice`, { nextStep: "Give each name once." });
    byName.set(name, value);
  }
  return byName;
}

export function batteryOf({ battery, selfDischarge, usable }: BatteryFlags, observer: Observer): Battery | undefined {
  if (!battery && (selfDischarge ?? usable) !== undefined) {
    throw new UsageError("--self-discharge and --usable describe a battery", { nextStep: "Add --battery 220mAh@3V." });
  }
  if (usable !== undefined && !(usable > 0 && usable <= 1)) {
    throw new UsageError("--usable must be above 0% and at most 100%", { nextStep: "Write it like 85%." });
  }
  if (!battery) return undefined;
  const rated = { ...battery, selfDischarge_Hz: selfDischarge };
  for (const warning of batteryWarnings(rated)) observer.warn(warning);
  if (usable !== undefined && usable < MIN_USABLE) {
    const message = `--usable leaves only ${formatPercent(usable)} of the battery`;
    observer.warn(implausibleValue(message, "Write four fifths as 80%."));
  }
  return { ...rated, energy_J: battery.energy_J * (usable ?? 1) };
}

export function workloadOptionsOf(flags: WorkloadFlags, observer: Observer): WorkloadOptions {
  return { set: assignments("--set", flags.set), battery: batteryOf(flags, observer), formulaOnly: flags.formula };
}

/** `name=path`, unless a file has that very name. */
export function splitName(argument: string): { name?: string; path: string } {
  const [, name, path] = (existsSync(argument) ? undefined : /^([^=]+)=(.+)$/s.exec(argument)) ?? [];
  return { name, path: path ?? argument };
}
