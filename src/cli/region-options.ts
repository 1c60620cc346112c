import { type Command, InvalidArgumentError } from "commander";
import { UsageError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";
import { formatCount } from "../core/units.js";
import type { Annotations } from "../measurement/profile/types.js";
import type { RegionSources } from "../measurement/regions/types.js";
import type { Trace } from "../measurement/trace/types.js";
import { positiveQuantity, repeatable } from "./options.js";

export interface RegionFlags {
  pin?: string[];
  statePins?: string;
  log?: string[];
  region?: string[];
  events?: string[];
  logUnit?: number;
  onMeterClock?: boolean;
}

function once(text: string, earlier?: string): string {
  if (earlier !== undefined) throw new InvalidArgumentError("Give it once, with all pins.");
  return text;
}

function tickLength(text: string): number {
  return /hz\s*$/i.test(text) ? 1 / positiveQuantity("Hz")(text) : positiveQuantity("s")(text);
}

/** The flags that name a recording's activities. */
export function addRegionOptions(command: Command): Command {
  return command
    .option(
      "--pin <channel=name>",
      "an activity's pin: D1=sense, D1:low=sense, or D1..D2=sense for strobes",
      repeatable,
    )
    .option("--state-pins <channels=names>", "pins that spell a state's number: D0,D1=sleep,idle,rx,tx", once)
    .option("--log <file>", "a text log with time stamps, or the output of wattomata_trace.h", repeatable)
    .option("--region <name=A..B>", "an activity between two texts or /patterns/; {n} captures a number", repeatable)
    .option("--events <file>", "a table of activities: start_s, end_s, call", repeatable)
    .option("--log-unit <tick>", "the unit of stamps that are plain numbers, such as 1ms or 32768Hz", tickLength)
    .option("--on-meter-clock", "the times of logs and events are the trace's, and need no alignment");
}

export function regionSourcesOf(flags: RegionFlags): RegionSources {
  const { pin: pins, statePins, log: logs, region: regions, events, logUnit: logUnit_s, onMeterClock } = flags;
  return { pins, statePins, logs, regions, events, logUnit_s, onMeterClock };
}

/** Of several traces, each takes its own `--log` and `--events`, in the order given. */
export function regionFlagsFor<Flags extends RegionFlags>(flags: Flags, index: number, traces: number): Flags {
  const own = (flag: string, files?: string[]): string[] | undefined => {
    if (!files || traces === 1) return files;
    if (files.length === traces) return files.slice(index, index + 1);
    throw new UsageError(
      `${formatCount(traces, "trace")} need ${flag} once each, and it is given ${formatCount(files.length, "time")}`,
      {
        nextStep: "Give them in the order of the traces. With --region alone, the .log file beside each trace is read.",
      },
    );
  };
  return { ...flags, log: own("--log", flags.log), events: own("--events", flags.events) };
}

/** Undefined if no flag names anything. */
export async function annotationsOf(
  trace: Trace,
  flags: RegionFlags,
  observer: Observer,
): Promise<Annotations | undefined> {
  if (!(flags.pin ?? flags.statePins ?? flags.log ?? flags.region ?? flags.events)) return undefined;
  const { annotateTrace } = await import("../measurement/regions/annotate.js");
  return annotateTrace(trace, regionSourcesOf(flags), observer);
}
