import { mkdir, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { explainFileError } from "./errors.js";

export type Content = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** The file that a draft is to replace, behind any links. A device or a pipe has none, and is written directly. */
async function fileToReplace(path: string): Promise<string | undefined> {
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
      await mkdir(dirname(path), { recursive: true }).catch((error: unknown) => {
        throw explainFileError(error, dirname(path));
      });
      drafts.set(target, draft);
      await writeFile(draft, content);
    }
    for (const [path, draft] of drafts) {
      current = path;
      await rename(draft, path);
    }
  } catch (error) {
    await Promise.all([...drafts.values()].map((draft) => rm(draft, { force: true })));
    throw explainFileError(error, current);
  }
}

export function writeWhole(path: string, content: Content): Promise<void> {
  return writeFiles([[path, content]]);
}
