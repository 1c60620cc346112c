import { encodingOf } from "../../../core/text.js";
import { isTar, openInput } from "../../trace/input.js";

const LOG_START = /^\s*\{\s*"(?:opt|pta|traces|configs|raw_output|files)"\s*:/;

/** Whether `file` is a benchmark of dfatool's: a tar, or the JSON of a run without a meter. The content decides. */
export async function isArchive(file: string): Promise<boolean> {
  const input = await openInput(file);
  return isTar(input) || LOG_START.test(new TextDecoder(encodingOf(input.head)).decode(input.head));
}
