import { mkdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { explainFileError } from "./errors.js";

export type Content = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** True for such targets as /dev/stdout, which a rename would replace. */
async function isDevice(path: string): Promise<boolean> {
  const status = await stat(path).catch(() => undefined);
  return status !== undefined && !status.isFile() && !status.isDirectory();
}

/** Writes the files beside their targets and renames them once all are whole, so a failure leaves none half-written. */
export async function writeFiles(files: Iterable<readonly [path: string, content: Content]>): Promise<void> {
  const drafts = new Map<string, string>();
  let current = "";
  try {
    for (const [path, content] of files) {
      current = path;
      if (await isDevice(path)) {
        await writeFile(path, content);
        continue;
      }
      const draft = join(dirname(path), `.${basename(path)}.${process.pid}.part`);
      await mkdir(dirname(path), { recursive: true }).catch((error: unknown) => {
        throw explainFileError(error, dirname(path));
      });
      drafts.set(path, draft);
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
