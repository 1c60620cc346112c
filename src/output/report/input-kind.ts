import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { encodingOf } from "../../core/text.js";
import { isMeasurement, MEASUREMENT_FILES } from "../../measurement/folder/manifest.js";
import { isProfileFolder } from "../../measurement/profile/file.js";
import { openInput } from "../../measurement/trace/input.js";

/** What a report is asked of. A pipe, or a file that is missing, is left to the model's reader. */
export async function kindOfReportInput(path: string): Promise<"model" | "profile" | "trace"> {
  const status = statSync(path, { throwIfNoEntry: false });
  if (status?.isDirectory()) {
    if (isProfileFolder(path)) return "profile";
    return isMeasurement(path) || existsSync(join(path, MEASUREMENT_FILES.model)) ? "model" : "trace";
  }
  if (!status?.isFile() || /\.(?:dfa|ya?ml)$/i.test(path)) return "model";
  const { head } = await openInput(path);
  const text = new TextDecoder(encodingOf(head)).decode(head);
  if (/^\s*\{\s*"profileVersion"/.test(text)) return "profile";
  return /\.json$/i.test(path) || /^\s*\{/.test(text) || /^(?:state|transition|parameters|codegen)\s*:/m.test(text)
    ? "model"
    : "trace";
}
