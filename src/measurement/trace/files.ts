import { readdir, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type ByteSource, fileSource, readAll } from "../../core/byte-source.js";
import { explainFileError } from "../../core/errors.js";
import { decodeText } from "../../core/text.js";

/** The files of a zip or a folder, by their paths within it, with `/` between the parts. */
export type Members = ReadonlyMap<string, ByteSource>;

const MAX_SIDE_FILE_BYTES = 20e6;

const statusOf = (path: string) => stat(path).catch(() => undefined);

export const isFolder = async (path: string): Promise<boolean> => (await statusOf(path))?.isDirectory() ?? false;

/** The first of `names` that is a file in the same folder as `location`. */
export async function fileBeside(location: string | undefined, ...names: string[]): Promise<ByteSource | undefined> {
  if (location === undefined) return undefined;
  for (const name of names) {
    const path = join(dirname(location), name);
    if ((await statusOf(path))?.isFile()) return fileSource(path);
  }
  return undefined;
}

/** A folder's own files, and those of the `subfolders` that it has. */
export async function folderMembers(folder: string, subfolders: readonly string[] = []): Promise<Members> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) =>
    Promise.reject(explainFileError(error, folder)),
  );
  const members = new Map<string, ByteSource>();
  for (const entry of entries) {
    const path = join(folder, entry.name);
    if (!entry.isDirectory()) members.set(entry.name, fileSource(path));
    else if (subfolders.includes(entry.name))
      for (const [name, source] of await folderMembers(path)) members.set(`${entry.name}/${name}`, source);
  }
  return members;
}

/** The text of a small file that describes a trace. */
export async function sideText(source: ByteSource): Promise<string> {
  return decodeText(await readAll(source, MAX_SIDE_FILE_BYTES), source.name);
}
