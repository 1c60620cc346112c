import { mkdir, readdir, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { errorCode, explainFileError } from "./errors.js";

export type Content = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const isFolder = (path: string): Promise<boolean> =>
  stat(path).then(
    (status) => status.isDirectory(),
    () => false,
  );

/**
 * Makes a folder and its parents, and lists those that were missing, the outermost first. Node's recursive `mkdir`
 * reports a full or read-only disk as a missing folder.
 */
export async function makeFolder(path: string): Promise<string[]> {
  if (await isFolder(path)) return [];
  const parents = dirname(path) === path ? [] : await makeFolder(dirname(path));
  try {
    await mkdir(path);
    return [...parents, path];
  } catch (error) {
    if (errorCode(error) === "EEXIST" && (await isFolder(path))) return parents;
    throw explainFileError(error, path);
  }
}

/** The file that a draft is to replace, behind any links. A device or a pipe has none, and is written directly. */
export async function fileToReplace(path: string): Promise<string | undefined> {
  // /dev/stdout leads to a plain file when the shell redirects it.
  if (/^\/(?:dev\/(?:std|fd\/)|proc\/)/.test(path)) return undefined;
  const status = await stat(path).catch(() => undefined);
  if (!status) return path;
  return status.isFile() || status.isDirectory() ? realpath(path) : undefined;
}

/** Writes the files beside their targets and renames them once all are whole, so a failure leaves none half-written. */
export async function writeFiles(files: Iterable<readonly [path: string, content: Content]>): Promise<void> {
  const drafts = new Map<string, string>();
  let current = "";
  try {
    for (const [path, content] of files) {
      current = path;
      const target = await fileToReplace(path);
      if (target === undefined) {
        await writeFile(path, content);
        continue;
      }
      const draft = join(dirname(target), `.${basename(target)}.${process.pid}.part`);
      await makeFolder(dirname(path));
      drafts.set(target, draft);
      await writeFile(draft, content);
    }
    for (const [path, draft] of drafts) {
      current = path;
      await rename(draft, path);
    }
  } catch (error) {
    // On a read-only disk this fails too, and must not hide the cause.
    await Promise.allSettled([...drafts.values()].map((draft) => rm(draft, { force: true })));
    throw explainFileError(error, current);
  }
}

/** Renames a file that is about to be replaced to NAME.bak, in place of an earlier one. It gives that name. */
export async function keepAsBackup(path: string): Promise<string | undefined> {
  const file = await fileToReplace(path);
  const status = file === undefined ? undefined : await stat(file).catch(() => undefined);
  if (file === undefined || !status?.isFile() || status.size === 0) return undefined;
  // A file may be writable in a folder that is not.
  return rename(file, `${file}.bak`).then(
    () => `${file}.bak`,
    () => undefined,
  );
}

/** Removes the drafts that a killed run left in a folder. The caller holds the folder's lock. */
export async function removeDrafts(folder: string, names: readonly string[]): Promise<void> {
  for (const entry of await readdir(folder)) {
    if (names.includes(/^\.(.+)\.\d+\.part$/.exec(entry)?.[1] ?? "")) await rm(join(folder, entry), { force: true });
  }
}

export function writeWhole(path: string, content: Content): Promise<void> {
  return writeFiles([[path, content]]);
}
