import { stripVTControlCharacters } from "node:util";
import { type Command, Option } from "commander";
import { METER_TYPES } from "../../drivers/capabilities.js";
import { type LogTrigger, parseTrigger, type Trigger } from "../../drivers/capture/trigger.js";
import type { MeterDevice } from "../../drivers/link.js";
import type { Meter, MeterSettings } from "../../drivers/meter.js";
import type { LiveReading, Recorded, RecordOptions } from "../../drivers/record.js";
import { UsageError, WattomataError } from "../core/errors.js";
import { implausibleValueIn } from "../core/implausible.js";
import type { Observer } from "../core/observer.js";
import { formatDuration, formatQuantity, parseQuantity } from "../core/units.js";
import { optionParser, positiveQuantity, repeatable, wholeNumber } from "./options.js";
import { showStatus, terminalObserver } from "./terminal.js";
import { resistance } from "./trace-options.js";

/** The other flags are keys of `meter:` in bench.yaml, and the same schema checks both. */
export interface MeterFlags {
  meter?: string;
  bench?: string;
}

export interface CaptureFlags extends MeterFlags {
  duration?: number;
  startOn?: Trigger;
  preTrigger?: number;
  uart?: string;
  uartBaud?: number;
}

const DEFAULT_UART_BAUD = 115_200;
/** A PPK2 and a Bluetooth sensor, both simulated, for trying commands without hardware. */
const SIMULATED = "simulated";
const KEYS = new Map([
  ["meter", "type"],
  ["column", "columns"],
  ["input", "inputs"],
  ["port", "port"],
  ["meterPort", "port"],
  ["format", "format"],
  ["meterFormat", "format"],
]);
/** The values that make a flag the command's own: a web server's port, and a way to print. */
const NOT_FOR_THE_METER = new Map([
  ["port", /^\d+$/],
  ["format", /^(?:text|markdown)$/],
]);
/** Commands that also open traces have parsed these flags already. */
const PARSED_UNITS = new Map([
  ["voltage", "V"],
  ["rate", "Hz"],
  ["shunt", "Ohm"],
]);

const meterOptions = (): Option[] => [
  new Option("--meter <type>", "the meter").choices([...METER_TYPES, SIMULATED]),
  new Option("--bench <file>", "take the meter from a bench file; flags override its settings"),
  new Option("--port <port>", "a serial port, tcp://host:port or usb:SERIAL (default: the only such meter on USB)"),
  new Option("--voltage <V>", "the load's supply voltage, such as 3.3V"),
  new Option("--max-voltage <V>", "the most that the load survives"),
  new Option("--timeout <time>", "how long the meter may stay silent (default: 3s)"),
  new Option("--mode <mode>", "PPK2, Otii: source (default) or ampere"),
  new Option("--spike-filter", "PPK2: smooth range switches as the vendor's app does"),
  new Option("--rate <Hz>", "the sample rate, such as 10kHz, where the meter has a choice"),
  new Option("--format <format>", "PowerShield: binary (default) or ascii"),
  new Option("--funcmode <mode>", "PowerShield: optim (default) or high"),
  new Option("--baud <rate>", "lines: the port's speed (default: 115200)").argParser(wholeNumber(1)),
  new Option("--column <name=unit>", "lines: the next field's unit, digital or ignore (repeatable)").argParser(
    repeatable,
  ),
  new Option("--current-range <A>", "the largest current to measure, where the range can be fixed"),
  new Option("--current-limit <A>", "Monsoon, N6705, Otii: the supply's current limit"),
  new Option("--channel <slot>", "N6705, hwmon: the channel (default: 1)").argParser(wholeNumber(1)),
  new Option("--program <path>", "EnergyTrace, sigrok: the program to run"),
  new Option("--instrument <name>", "sigrok: the driver and its connection; Otii: the unit's name"),
  new Option("--input <channel>", "sigrok: a channel to read (repeatable)").argParser(repeatable),
  new Option("--shunt <ohm>", "sigrok, hwmon: the resistor across which a voltage is measured").argParser(resistance),
  new Option("--logic-voltage <V>", "Joulescope, Otii: the high level of the digital inputs"),
];

/** Call it last: a flag that the command has already serves the meter too. */
export function addMeterOptions(command: Command): Command {
  const has = (flag?: string): boolean => command.options.some(({ long }) => long === flag);
  command.addOption(new Option("--meter-port <port>", "the meter's port").hideHelp(!has("--port")));
  if (has("--format")) command.option("--meter-format <format>", "PowerShield: binary (default) or ascii");
  for (const option of meterOptions()) if (!has(option.long)) command.addOption(option);
  return command;
}

function preTriggerTime(text: string): number {
  const time_s = parseQuantity(text, "s");
  if (time_s < 0) throw new WattomataError("it must not be negative");
  return time_s;
}

function checkedTrigger(text: string): Trigger {
  const trigger = parseTrigger(text);
  const implausible = trigger.kind !== "log" && implausibleValueIn(text);
  if (implausible) terminalObserver().warn(implausible.warning);
  return trigger;
}

/** The flags that say when a recording starts and ends, and what is captured beside it. */
export function addCaptureOptions(command: Command): Command {
  return command
    .option("--duration <time>", "how long to record, such as 2s (default: until Ctrl-C)", positiveQuantity("s"))
    .option("--start-on <trigger>", 'wait for "D0 rises", "current > 5mA" or "log:TEXT"', optionParser(checkedTrigger))
    .option("--pre-trigger <time>", "how much to keep from before it (default: 100ms)", optionParser(preTriggerTime))
    .option("--uart <port>", "also log the board's serial port, or with \"meter\" an Otii's RX input")
    .option("--uart-baud <rate>", "its speed (default: 115200)", wholeNumber(1));
}

export function namesMeter({ meter, bench }: MeterFlags): boolean {
  return meter !== undefined || bench !== undefined;
}

const keyOf = (flag: string): string =>
  KEYS.get(flag) ?? flag.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

function flagOf(key: string): string {
  return `--${[...KEYS].find(([, known]) => known === key)?.[0] ?? key.replaceAll("_", "-")}`;
}

/** The meter's flags as bench.yaml would spell them. */
function settingsOfFlags(flags: MeterFlags): Record<string, unknown> {
  const names = [...meterOptions().map((option) => option.attributeName()), "meterPort", "meterFormat"];
  const settings: Record<string, unknown> = {};
  for (const name of names) {
    const value: unknown = flags[name as keyof MeterFlags];
    if (value === undefined || name === "bench" || NOT_FOR_THE_METER.get(name)?.test(String(value))) continue;
    const unit = typeof value === "number" && PARSED_UNITS.get(name);
    const listed = Array.isArray(value) && value.map((item) => [item].flat().join("="));
    settings[keyOf(name)] = unit ? `${value}${unit}` : listed || value;
  }
  return settings;
}

/** Whether any flag but --bench describes a meter. */
export function setsMeter(flags: MeterFlags): boolean {
  return Object.keys(settingsOfFlags(flags)).length > 0;
}

async function settingsOfBench(file: string): Promise<object> {
  const { readBench } = await import("../measurement/bench/read.js");
  const { meter, simulation, asWritten } = await readBench(file, terminalObserver());
  if (meter && !simulation) return asWritten.meter as object;
  throw new WattomataError("this bench has no real meter", { place: { file }, nextStep: "Name one with --meter." });
}

export async function meterSettingsOf(flags: MeterFlags): Promise<MeterSettings> {
  if (!namesMeter(flags)) throw new UsageError("no meter is named", { nextStep: "Pass --meter or --bench." });
  const { meterSchema } = await import("../../drivers/settings.js");
  const { bench } = flags;
  const given = { ...(bench && (await settingsOfBench(bench))), ...settingsOfFlags(flags) };
  const parsed = meterSchema.safeParse(flags.meter === SIMULATED ? { voltage: "3V", ...given, type: "ppk2" } : given);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const reason = issue?.code === "invalid_value" ? `choose from: ${issue.values.join(", ")}` : issue?.message;
  throw new UsageError(`${flagOf(String(issue?.path[0]))}: ${reason}`);
}

/** A log line is matched as a region's is: by a text, or by a /pattern/. */
async function withPattern(trigger: LogTrigger): Promise<LogTrigger> {
  const pattern = (await import("../measurement/regions/log/pattern.js")).compileLinePattern(trigger.text);
  return { ...trigger, matches: (line) => pattern(stripVTControlCharacters(line)) !== undefined };
}

/** The options of `recordTrace` that the flags give. */
export async function recordOptionsOf(flags: CaptureFlags, observer: Observer): Promise<RecordOptions> {
  const { duration: duration_s, startOn: trigger, preTrigger: preTrigger_s, uart, uartBaud: baud } = flags;
  if (preTrigger_s !== undefined && !trigger) throw new UsageError("--pre-trigger needs --start-on");
  if (baud !== undefined && uart === undefined) throw new UsageError("--uart-baud needs --uart");
  if (trigger?.kind === "log" && uart === undefined) throw new UsageError("--start-on log:TEXT needs --uart");
  return {
    duration_s,
    trigger: trigger?.kind === "log" ? await withPattern(trigger) : trigger,
    preTrigger_s,
    uart: uart === undefined ? undefined : { port: uart, baud },
    observer,
  };
}

/** What stands in for the meter's port, if the flags name the simulated meter. It feeds a sensor node, or the resistor. */
export async function deviceOf({
  meter,
  resistor,
}: MeterFlags & { resistor?: number }): Promise<MeterDevice | undefined> {
  if (meter !== SIMULATED) return undefined;
  const { realTimePpk2, resistorLoad } = await import("../measurement/simulator/meters/real-time.js");
  if (resistor !== undefined) return realTimePpk2(resistorLoad(resistor));
  return realTimePpk2((await import("../measurement/simulator/ble-sensor.js")).bleSensor());
}

/** The meter that the flags name, not yet open, and the options for `recordTrace`. */
export async function captureOf(
  flags: CaptureFlags,
  observer: Observer,
): Promise<{ meter: Meter; options: RecordOptions }> {
  const [settings, options] = [await meterSettingsOf(flags), await recordOptionsOf(flags, observer)];
  const { createMeter } = await import("../../drivers/create.js");
  const duration_s = options.trigger ? undefined : options.duration_s;
  const baud = flags.uart === "meter" ? (flags.uartBaud ?? DEFAULT_UART_BAUD) : settings.baud;
  return { meter: createMeter({ ...settings, duration_s, baud }, observer, await deviceOf(flags)), options };
}

export function formatLevel({ mean, quantity }: LiveReading): string {
  return formatQuantity(mean, quantity === "current" ? "A" : "W", 4);
}

/** Records into `file` as the flags say, and shows the progress. */
export async function recordFromFlags(
  flags: CaptureFlags,
  file: string,
  observer: Observer,
  stop: AbortSignal,
): Promise<Recorded> {
  const { meter, options } = await captureOf(flags, observer);
  const { recordTrace } = await import("../../drivers/record.js");
  const { duration_s: total, trigger } = options;
  const onLevel = (level: LiveReading): void => {
    const detail = formatLevel(level);
    if (total) observer.progress({ task: "Recording", done: level.time_s, total, detail });
    else showStatus(`Recording ${formatDuration(level.time_s)}, ${detail}. Ctrl-C ends it.`);
  };
  const onOpen = (): void => trigger && observer.note("Waiting for the trigger. Ctrl-C gives up.");
  return recordTrace(meter, file, { ...options, stop, onOpen, onLevel });
}
