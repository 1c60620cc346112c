import type { Observer } from "../../core/observer.js";
import { formatCount } from "../../core/units.js";
import { type Configuration, parseValue, type Value } from "../../core/values.js";
import { readEvents } from "../../device/firmware/events-file.js";
import { newRun } from "./runs.js";
import type { LoggedRegions, LogRun } from "./types.js";

/** `send(len=32, 1)` has the arguments `len` and `arg1`. */
function argumentsOf(values: readonly Value[]): Configuration | undefined {
  const entries = values.map((value, index): [string, Value] => {
    const [, name, text = ""] = /^([A-Za-z_]\w*)\s*=(.+)$/s.exec(String(value)) ?? [];
    return name === undefined ? [`arg${index}`, value] : [name, parseValue(text)];
  });
  return entries.length > 0 ? new Map(entries) : undefined;
}

/** Each row of an events file as a region. */
export async function readEventRegions(file: string, observer: Observer): Promise<LoggedRegions> {
  let run = newRun(1);
  const runs: LogRun[] = [run];
  let [untimed, last_s] = [0, Number.NEGATIVE_INFINITY];
  let wasReset = false;
  for (const [index, event] of (await readEvents(file, observer)).entries()) {
    wasReset ||= event.kind === "reset";
    if (event.kind === "reset") continue;
    if (!event.time) {
      untimed++;
      continue;
    }
    // Rows may come in any order, so only a reset lets the clock begin anew.
    if (wasReset && event.time.start_s < last_s) {
      run = newRun(index + 2);
      runs.push(run);
    }
    [wasReset, last_s] = [false, event.time.start_s];
    const call = event.kind === "call" ? event : { call: event.kind, args: [] };
    run.regions.push({ activity: call.call, ...event.time, arguments: argumentsOf(call.args) });
  }
  if (untimed > 0) {
    observer.warn({
      code: "log-lines-unusable",
      message: `${formatCount(untimed, "row")} without times: left out`,
      place: { file },
      nextStep: "The counts of their activities are too low. Fill in the times if you have them.",
      count: untimed,
      lines: [],
    });
  }
  return { file, runs };
}
