import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Command } from "commander";
import type { LiveReading } from "../../../drivers/record.js";
import { messageOf, WattomataError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { interruption } from "../interruption.js";
import { addMeterOptions, type CaptureFlags, captureOf, formatLevel } from "../meter-options.js";
import { examples, positiveQuantity } from "../options.js";
import { printNote, showStatus, terminalObserver } from "../terminal.js";

/** Nothing is recorded, so the quality of the samples does not matter. */
const RELEVANT_CODES: readonly string[] = ["output-on", "meter-remark"];

async function run([program = "", ...args]: string[], stop: AbortSignal): Promise<void> {
  const child = spawn(program, args, { stdio: "inherit" });
  stop.addEventListener("abort", () => child.kill());
  const [status, signal] = await once(child, "exit").catch((error: unknown) => {
    throw new WattomataError(`"${program}" cannot be started (${messageOf(error)})`, { nextStep: "Check its name." });
  });
  if (status !== 0) throw new WattomataError(`"${program}" ended with ${signal ?? `status ${status}`}`);
}

async function power(command: string[], flags: CaptureFlags): Promise<void> {
  const terminal = terminalObserver();
  const observer: Observer = {
    ...terminal,
    warn: (warning) => RELEVANT_CODES.includes(warning.code) && terminal.warn(warning),
  };
  const { meter } = await captureOf(flags, observer);
  const { supplyPower } = await import("../../../drivers/power.js");
  let isOn = false;
  const onLevel = (level: LiveReading): void => {
    if (!isOn) printNote(`The load is powered, and draws ${formatLevel(level)}.`);
    else if (command.length === 0) showStatus(`${formatLevel(level)}. Ctrl-C switches it off.`);
    isOn = true;
  };
  const work = command.length > 0 ? (stop: AbortSignal): Promise<void> => run(command, stop) : undefined;
  await supplyPower(meter, { duration_s: flags.duration, stop: interruption(), work, onLevel });
}

export function define(command: Command): void {
  command
    .argument("[command...]", "after --: a program to run while the load is powered, without a shell")
    .option(
      "--duration <time>",
      "how long at most (default: until the program ends, or Ctrl-C)",
      positiveQuantity("s"),
    );
  addMeterOptions(command)
    .addHelpText(
      "after",
      examples("wattomata power --meter ppk2 --voltage 3.3V", "wattomata power --bench bench.yaml -- west flash"),
    )
    .action(power);
}
