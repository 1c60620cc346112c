import { constants, existsSync } from "node:fs";
import {
  cp,
  lstat,
  mkdir,
  mkdtemp,
  readdir,
  readFile,
  realpath,
  rename,
  rm,
  utimes,
  writeFile,
} from "node:fs/promises";
import { hostname, tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { explainFileError, WattomataError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { RESULT_FILES } from "../dataset/product-line/results.js";

/** A folder in which the project can be configured and built. */
export interface Workspace {
  folder: string;
  release(): Promise<void>;
}

/** Holds the user's `.config` while builds use its place. It is on disk, so it outlasts a power cut. */
const BACKUP_FOLDER = ".wattomata-explore";
const OWNER_FILE = "owner";
/** Marks that the user's `.config`, if there was one, has been moved there. */
const BACKUP_DONE = "taken";

/** Names this process, for others to tell whether what it left is still in use. */
export const ownerTag = (): string => `${hostname()}-${process.pid}`;

/** Whether a tag is that of a process on this machine that has ended. */
function hasEnded(tag: string): boolean {
  const [, host, pid] = /^(.*)-(\d+)$/.exec(tag) ?? [];
  if (host !== hostname()) return false;
  try {
    return !process.kill(Number(pid), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

/** Removes the folders called `PREFIX` + tag + `.ANYTHING` whose process was killed before it could. */
export async function removeLeftovers(parent: string, prefix: string): Promise<void> {
  for (const name of await readdir(parent).catch(() => [])) {
    const isLeft = name.startsWith(prefix) && hasEnded(name.slice(prefix.length, name.lastIndexOf(".")));
    if (isLeft) await rm(join(parent, name), { recursive: true, force: true });
  }
}

const exists = (path: string): Promise<boolean> => lstat(path).then(Boolean, () => false);

async function restoreConfig(project: string): Promise<void> {
  const [config, kept] = [join(project, RESULT_FILES.config), join(project, BACKUP_FOLDER, RESULT_FILES.config)];
  if (await exists(kept)) {
    await rm(join(project, BACKUP_FOLDER, BACKUP_DONE), { force: true });
    await rename(kept, config);
    // What was built last is for another configuration, and make must not take it for up to date.
    await utimes(config, new Date(), new Date()).catch(() => {});
  } else if (existsSync(join(project, BACKUP_FOLDER, BACKUP_DONE))) await rm(config, { force: true });
  await rm(join(project, BACKUP_FOLDER), { recursive: true, force: true });
}

/** Puts back the `.config` of an exploration that was killed, and refuses a project that another is building in. */
export async function recoverProject(project: string, observer: Observer): Promise<void> {
  if (!existsSync(join(project, BACKUP_FOLDER))) return;
  const owner = await readFile(join(project, BACKUP_FOLDER, OWNER_FILE), "utf8").catch(() => undefined);
  if (owner !== undefined && !hasEnded(owner)) {
    throw new WattomataError(`another exploration (${owner}) is building in this project`, {
      place: { file: project },
      nextStep: `Wait for it. If it has ended, delete ${join(project, BACKUP_FOLDER, OWNER_FILE)} and run this again.`,
    });
  }
  const config = join(project, RESULT_FILES.config);
  // The user may have changed it since, so it is not thrown away.
  if (existsSync(config)) await cp(config, `${config}.interrupted`);
  await restoreConfig(project);
  observer.note(
    "An earlier exploration was killed. Your .config is restored; the one that it left is .config.interrupted.",
  );
}

/** The project's own folder, with its `.config` put aside until `release`. */
export async function useInPlace(project: string): Promise<Workspace> {
  const config = join(project, RESULT_FILES.config);
  await mkdir(join(project, BACKUP_FOLDER)).catch((error: unknown) => Promise.reject(explainFileError(error, project)));
  await writeFile(join(project, BACKUP_FOLDER, OWNER_FILE), ownerTag());
  if (await exists(config)) await rename(config, join(project, BACKUP_FOLDER, RESULT_FILES.config));
  await writeFile(join(project, BACKUP_FOLDER, BACKUP_DONE), "");
  return { folder: project, release: () => restoreConfig(project) };
}

/** A copy without `results`. It stands beside the project where it may, so that paths such as `../lib` still lead there. */
export async function copyProject(project: string, results: string): Promise<Workspace> {
  const source = await realpath(project);
  const prefix = `.${basename(source)}.wattomata-`;
  await removeLeftovers(dirname(source), prefix);
  const name = `${prefix}${ownerTag()}.`;
  const folder = await mkdtemp(join(dirname(source), name)).catch(() => mkdtemp(join(tmpdir(), name)));
  const release = (): Promise<void> => rm(folder, { recursive: true, force: true });
  try {
    const skipped = await realpath(results);
    const filter = (path: string): boolean => path !== skipped;
    await cp(source, folder, {
      recursive: true,
      verbatimSymlinks: true,
      preserveTimestamps: true,
      mode: constants.COPYFILE_FICLONE,
      filter,
    });
  } catch (error) {
    await release();
    throw explainFileError(error, project);
  }
  return { folder, release };
}
