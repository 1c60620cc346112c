import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Observer } from "../core/observer.js";
import { refuseOverwriting } from "../core/overwrite.js";
import { interruption } from "./interruption.js";
import { recordFromFlags } from "./meter-options.js";
import type { ProfileCommandFlags } from "./profile-command-flags.js";
import { printNote } from "./terminal.js";

/** Records first, into the output folder if there is one. A temporary recording is kept if `profile` fails on it. */
export async function withCapture<Result>(
  flags: ProfileCommandFlags,
  observer: Observer,
  profile: (file: string, flags: ProfileCommandFlags) => Promise<Result>,
): Promise<Result> {
  const folder = flags.output ?? (await mkdtemp(join(tmpdir(), "wattomata-")));
  const file = join(folder, "trace.wtrace");
  refuseOverwriting([flags.bench, ...(flags.log ?? [])], [file, join(folder, "trace.log")]);
  const discard = async (): Promise<void> => (flags.output ? undefined : rm(folder, { recursive: true, force: true }));
  try {
    const { log } = await recordFromFlags(flags, file, observer, interruption());
    // The meter has used these, and its recording holds what they said.
    const used = { voltage: undefined, rate: undefined, column: undefined, shunt: undefined };
    const result = await profile(file, { ...flags, ...used, log: log ? [log, ...(flags.log ?? [])] : flags.log });
    await discard();
    return result;
  } catch (error) {
    if (existsSync(file)) printNote(`The recording is kept as ${file}.`);
    else await discard();
    throw error;
  }
}
