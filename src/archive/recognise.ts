import { encodingOf } from "../core/text.js";
import { type Input, openInput } from "../trace/input.js";

const LOG_START = /^\s*\{\s*"(?:opt|pta|traces|configs|raw_output|files)"\s*:/;

export const isTar = ({ head }: Input): boolean => head.toString("latin1", 257, 262) === "ustar";

/** Whether `file` is a benchmark of dfatool's: a tar, or the JSON of a run without a meter. The content decides. */
export async function isArchive(file: string): Promise<boolean> {
  const input = await openInput(file);
  return isTar(input) || LOG_START.test(new TextDecoder(encodingOf(input.head)).decode(input.head));
}
