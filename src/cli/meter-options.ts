import { type Command, Option } from "commander";
import { METER_TYPES } from "../../drivers/capabilities.js";
import type { MeterSettings } from "../../drivers/meter.js";
import { UsageError, WattomataError } from "../core/errors.js";
import { repeatable, wholeNumber } from "./options.js";

/** Each flag but --bench is a key of `meter:` in bench.yaml, and the same schema checks both. */
export type MeterFlags = Record<string, unknown> & { bench?: string };

const KEYS = new Map([
  ["meter", "type"],
  ["column", "columns"],
]);

export function addMeterOptions(command: Command): Command {
  return command
    .addOption(new Option("--meter <type>", "the meter").choices(METER_TYPES))
    .option("--bench <file>", "take the meter from a bench file; flags override its settings")
    .option("--port <port>", "a serial port, tcp://host:port or usb:SERIAL (default: the only such meter on USB)")
    .option("--voltage <V>", "the load's supply voltage, such as 3.3V")
    .option("--max-voltage <V>", "refuse a voltage above this")
    .option("--timeout <time>", "how long the meter may stay silent (default: 3s)")
    .option("--mode <mode>", "PPK2: source (default) or ampere")
    .option("--spike-filter", "PPK2: smooth range switches as the vendor's app does")
    .option("--rate <Hz>", "PowerShield, N6705, lines: the sample rate, such as 10kHz")
    .option("--format <format>", "PowerShield: binary (default) or ascii")
    .option("--funcmode <mode>", "PowerShield: optim (default) or high")
    .option("--baud <rate>", "lines: the port's speed (default: 115200)", wholeNumber(1))
    .option(
      "--column <name=unit>",
      "lines: what the next field holds: a unit, digital or ignore (repeatable)",
      repeatable,
    )
    .option("--current-range <A>", "N6705, lines: the largest current to measure")
    .option("--current-limit <A>", "Monsoon, N6705: the supply's current limit")
    .option("--channel <slot>", "N6705: the module's slot (default: 1)", wholeNumber(1))
    .option("--program <path>", "EnergyTrace: the program to run (default: energytrace)");
}

const keyOf = (flag: string): string =>
  KEYS.get(flag) ?? flag.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

function flagOf(key: string): string {
  return `--${[...KEYS].find(([, known]) => known === key)?.[0] ?? key.replaceAll("_", "-")}`;
}

async function settingsOfBench(file: string): Promise<object> {
  const { readBench } = await import("../measurement/bench/read.js");
  const { meter, simulation, asWritten } = await readBench(file);
  if (meter && !simulation) return asWritten.meter as object;
  throw new WattomataError("this bench has no real meter", { place: { file }, nextStep: "Name one with --meter." });
}

export async function meterSettingsOf({ bench, ...flags }: MeterFlags): Promise<MeterSettings> {
  if (!bench && !flags.meter) throw new UsageError("no meter is named", { nextStep: "Pass --meter or --bench." });
  const { meterSchema } = await import("../../drivers/settings.js");
  const given = Object.fromEntries(Object.entries(flags).map(([flag, value]) => [keyOf(flag), value]));
  const parsed = meterSchema.safeParse({ ...(bench && (await settingsOfBench(bench))), ...given });
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const reason = issue?.code === "invalid_value" ? `choose from: ${issue.values.join(", ")}` : issue?.message;
  throw new UsageError(`${flagOf(String(issue?.path[0]))}: ${reason}`);
}
