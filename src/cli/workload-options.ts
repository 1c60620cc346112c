import { existsSync } from "node:fs";
import type { Command } from "commander";
import { UsageError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";
import { splitAssignment } from "../model/dataset/names.js";
import { type Battery, parseBattery, parseSelfDischarge } from "../prediction/predict/battery.js";
import type { NamedModel, WorkloadOptions } from "../prediction/predict/types.js";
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

export function batteryOf({ battery, selfDischarge, usable }: BatteryFlags): Battery | undefined {
  if (!battery && (selfDischarge ?? usable) !== undefined) {
    throw new UsageError("--self-discharge and --usable describe a battery", { nextStep: "Add --battery 220mAh@3V." });
  }
  if (usable !== undefined && !(usable > 0 && usable <= 1)) {
    throw new UsageError("--usable must be above 0% and at most 100%", { nextStep: "Write it like 85%." });
  }
  return battery && { ...battery, energy_J: battery.energy_J * (usable ?? 1), selfDischarge_Hz: selfDischarge };
}

export function workloadOptionsOf(flags: WorkloadFlags): WorkloadOptions {
  return { set: assignments("--set", flags.set), battery: batteryOf(flags), formulaOnly: flags.formula };
}

/** `name=path`, unless a file has that very name. */
export function splitName(argument: string): { name?: string; path: string } {
  const [, name, path] = (existsSync(argument) ? undefined : /^([^=]+)=(.+)$/s.exec(argument)) ?? [];
  return { name, path: path ?? argument };
}

export async function readNamedModels(paths: readonly string[], observer: Observer): Promise<NamedModel[]> {
  const { readModel } = await import("../model/file/read.js");
  const { named } = await import("../prediction/predict/scenario.js");
  const models: NamedModel[] = [];
  for (const { name, path } of paths.map(splitName)) {
    const model = await readModel(path, observer);
    models.push(name === undefined ? named(model) : { name, model });
  }
  return models;
}
