import { once } from "node:events";
import { existsSync } from "node:fs";
import { parse } from "node:path";
import type { Command } from "commander";
import { messageOf, UsageError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { refuseOverwriting } from "../../core/overwrite.js";
import { formatCount, formatDuration } from "../../core/units.js";
import type { Trace } from "../../measurement/trace/types.js";
import type { FinderOptions } from "../../output/viewer/activities.js";
import type { ViewerSession } from "../../output/viewer/session.js";
import { httpPort } from "../http-port.js";
import { interruption } from "../interruption.js";
import { addCaptureOptions, addMeterOptions, type CaptureFlags, captureOf, namesMeter } from "../meter-options.js";
import { examples } from "../options.js";
import { addProfileOptions, type ProfileFlags, profileSettingsOf } from "../profile-options.js";
import { annotationsOf, regionSourcesOf } from "../region-options.js";
import { print, printError, printNote, terminalObserver } from "../terminal.js";
import { traceOptionsOf } from "../trace-options.js";
import { addBatteryOptions, type BatteryFlags, batteryOf } from "../workload-options.js";

interface Flags extends ProfileFlags, BatteryFlags, CaptureFlags {
  /** A number is the page's, and a text the meter's. */
  port?: number | string;
  output?: string;
}

/** Fills the session until the source ends, or `stop` fires. */
type Source = (stop: AbortSignal) => Promise<void>;

const FOR_FILES_ONLY = ["from", "to", "current", "digital", "decimal", "log", "events"] as const;
const FOR_METERS_ONLY = ["output", "duration", "startOn", "preTrigger", "uart"] as const;

function checkFlags(hasFile: boolean, flags: Flags): void {
  const isLive = namesMeter(flags);
  if (isLive === hasFile) {
    throw new UsageError(isLive ? "both a trace and a meter are named" : "no trace and no meter is named", {
      nextStep: "Name a file, or pass --meter. To try it without hardware, pass --meter simulated.",
    });
  }
  const stray = (isLive ? FOR_FILES_ONLY : FOR_METERS_ONLY).find((name) => flags[name] !== undefined);
  const flag = stray?.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`);
  if (flag) throw new UsageError(`--${flag} needs ${isLive ? "a trace's file" : "--meter"}`);
  if (!isLive && typeof flags.port === "string") throw new UsageError("--port must be a number");
}

/** A file that the page would save to is read first, so that saving loses nothing. */
async function finderOptions(recording: string, flags: Flags, observer: Observer): Promise<FinderOptions> {
  const file = flags.settings ?? `${parse(recording).name}.profile.yaml`;
  const exists = existsSync(file);
  if (exists !== (flags.settings !== undefined))
    printNote(exists ? `Using the settings in ${file}.` : `${file} does not exist yet. The page can save it.`);
  return { file, settings: await profileSettingsOf({ ...flags, settings: exists ? file : undefined }, observer) };
}

async function fromFiles(
  session: ViewerSession,
  path: string,
  secondPath: string | undefined,
  flags: Flags,
): Promise<Source> {
  const { openTrace } = await import("../../measurement/trace/open.js");
  const { capturedLinesOf, showFiles } = await import("../../output/viewer/show-files.js");
  const open = (file: string): Promise<Trace> => openTrace(file, traceOptionsOf(flags), session.observer);
  const first = { path, trace: await open(path) };
  const second = secondPath === undefined ? undefined : { path: secondPath, trace: await open(secondPath) };
  const annotations = await annotationsOf(first.trace, flags, session.observer);
  session.lines = annotations?.lines ?? (await capturedLinesOf(first, session.observer));
  const finding = { ...(await finderOptions(path, flags, session.observer)), annotations };
  return (stop) => showFiles(session, [first, second], finding, stop);
}

/** Named by the local time, and never that of a file that exists. */
function newRecordingName(): string {
  const now = new Date();
  const stamp = new Date(now.getTime() - 60_000 * now.getTimezoneOffset())
    .toISOString()
    .slice(0, 19)
    .replace("T", "_")
    .replaceAll(":", "");
  let name = `${stamp}.wtrace`;
  for (let number = 2; existsSync(name); number++) name = `${stamp}-${number}.wtrace`;
  return name;
}

async function fromMeter(session: ViewerSession, flags: Flags): Promise<Source> {
  refuseOverwriting([flags.bench], [flags.output]);
  const { showMeter } = await import("../../output/viewer/show-meter.js");
  const { meter, options } = await captureOf(flags, session.observer);
  const file = flags.output ?? newRecordingName();
  const finding = { ...(await finderOptions(file, flags, session.observer)), sources: regionSourcesOf(flags) };
  return async (stop) => {
    const { samples, time_s, simulated } = await showMeter(session, meter, file, { ...options, stop }, finding);
    printNote(
      `${file}: ${formatCount(samples, simulated ? "simulated sample" : "sample")} over ${formatDuration(time_s)}`,
    );
  };
}

async function view(path: string | undefined, second: string | undefined, flags: Flags): Promise<void> {
  checkFlags(path !== undefined, flags);
  const { ViewerSession } = await import("../../output/viewer/session.js");
  const { serveViewer } = await import("../../output/viewer/routes.js");
  const session = new ViewerSession(terminalObserver());
  session.battery = batteryOf(flags, session.observer);
  const source = await (path === undefined ? fromMeter(session, flags) : fromFiles(session, path, second, flags));
  // It listens first, so that a port in use ends the command before the board is powered.
  const server = await serveViewer(session, typeof flags.port === "number" ? flags.port : undefined);
  const stop = interruption();
  // A reader that has gone must not end the process while the output is on.
  process.stdout.removeAllListeners("error").on("error", () => {});
  try {
    const filling = source(stop);
    await Promise.race([session.ready, filling]);
    print(server.url);
    printNote("Open this address in a browser on this computer. Ctrl-C ends the viewer.");
    // After a later fault, what came before it can still be looked at.
    await filling.then(
      () => session.finish(),
      (error: unknown) => {
        session.finish(error);
        printError(messageOf(error));
        process.exitCode = 1;
      },
    );
    if (!stop.aborted) await once(stop, "abort");
  } finally {
    await server.close();
    await session.close();
  }
}

export function define(command: Command): void {
  command
    .argument("[trace]", "a recording, or a file of a meter's own software")
    .argument("[second]", "another one, to lay over it")
    .option("--port <n>", "serve the page on this port (default: any free one)", (text) =>
      /^\d+$/.test(text) ? httpPort(text) : text,
    )
    .option("-o, --output <file>", "with a meter: the recording (default: named by the time)");
  addMeterOptions(addCaptureOptions(addBatteryOptions(addProfileOptions(command))))
    .addHelpText(
      "after",
      examples(
        "wattomata view capture.jls",
        "wattomata view before.ppk2 after.ppk2 --voltage 3V",
        "wattomata view --meter ppk2 --voltage 3V",
        "wattomata view --meter simulated",
      ),
    )
    .action(view);
}
