import { type Command, Option } from "commander";
import { fileSource, readAll } from "../../core/byte-source.js";
import type { Observer } from "../../core/observer.js";
import { writeWhole } from "../../core/output.js";
import { refuseOverwriting } from "../../core/overwrite.js";
import { formatCount } from "../../core/units.js";
import { readAutomaton } from "../../device/automaton/read.js";
import { compileProgram } from "../../device/firmware/compile.js";
import { formatEvents } from "../../device/firmware/events-file.js";
import { decodeSavedLog } from "../../device/firmware/log/saved-log.js";
import type { Program } from "../../device/firmware/program.js";
import { generateProject, writeProject } from "../../device/firmware/project.js";
import { TARGET_NAMES, type Target } from "../../device/firmware/targets.js";
import { planRuns } from "../../device/plan/plan.js";
import type { PlanOptions } from "../../device/plan/types.js";
import { examples, positiveQuantity, wholeNumber } from "../options.js";
import { addPlanOptions, planOptionsOf } from "../plan-options.js";
import { describeFirmware } from "../print/firmware.js";
import { print, terminalObserver } from "../terminal.js";

const MAX_LOG_BYTES = 500e6;

interface Options extends PlanOptions {
  target: Target;
  output: string;
  stubDriver?: boolean;
  dwell?: number;
  batch?: number;
  pulse?: number;
  imageSize?: number;
  baud?: number;
  decode?: string;
}

const pulseLength = (text: string): number => (/^0 ?(m?s)?$/.test(text) ? 0 : positiveQuantity("s")(text));

async function decode(program: Program, log: string, output: string, observer: Observer): Promise<void> {
  const events = decodeSavedLog(program, await readAll(fileSource(log), MAX_LOG_BYTES), log, observer);
  await writeWhole(output, formatEvents(events));
  const calls = events.filter(({ kind, time }) => kind === "call" && time).length;
  print(`Wrote ${output}: ${formatCount(calls, "timed call")}.`);
}

async function generate(file: string, options: Options): Promise<void> {
  const { target, output, stubDriver } = options;
  refuseOverwriting([file, options.decode], [output]);
  const observer = terminalObserver();
  const automaton = await readAutomaton(file, observer);
  const program = compileProgram(automaton, planRuns(automaton, planOptionsOf(options), observer), {
    target,
    dwell_s: options.dwell,
    batch_s: options.batch,
    pulse_s: options.pulse,
    imageSize_B: options.imageSize,
    baudRate: options.baud,
    stubDriver,
  });
  if (options.decode !== undefined) return decode(program, options.decode, output, observer);
  await writeProject(output, generateProject(program, {}, observer));
  print(describeFirmware(program, output));
}

export function define(command: Command): void {
  command
    .argument("<dfa>", "the automaton")
    .addOption(new Option("--target <name>", "the port of the harness").choices(TARGET_NAMES).makeOptionMandatory())
    .requiredOption("-o, --output <path>", "the project's folder; with --decode, the events file")
    .option("--stub-driver", "stand in for the driver, so that the project builds with nothing of yours");
  addPlanOptions(command)
    .option("--dwell <time>", "stay this long in states that have no dwell time of their own", positiveQuantity("s"))
    .option("--batch <time>", "bench time of one batch (default: 30s)", positiveQuantity("s"))
    .option("--pulse <time>", "length of the load pulses, or 0 for none (default: 250ms)", pulseLength)
    .option("--image-size <size>", "flash that the plan may take in one image, such as 12kB", positiveQuantity("B"))
    .option("--baud <rate>", "of the board's serial port (default: 115200)", wholeNumber(1))
    .option("--decode <log>", "write the events of a log that the firmware from the same flags has sent")
    .addHelpText(
      "after",
      examples(
        "wattomata generate radio.dfa --target avr -o firmware",
        "wattomata generate radio.dfa --target avr --decode board.log -o events.csv",
      ),
    )
    .action(generate);
}
