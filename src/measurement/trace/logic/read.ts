import type { ByteSource } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import { type Observer, silent } from "../../../core/observer.js";
import { isZip } from "../../../core/zip.js";
import { isText, openInput, zipMembers } from "../input.js";
import { headLines } from "../lines.js";
import { warnOnce } from "../warnings.js";
import type { LogicCapture } from "./capture.js";
import { readSigrok } from "./sigrok.js";
import { readLogicTable } from "./table.js";
import { isVcd, readVcd } from "./vcd.js";

/** The edges in a logic analyser's file: Saleae's CSV, a VCD or a sigrok session. The content decides. */
export async function readLogic(source: string | ByteSource, observer: Observer = silent): Promise<LogicCapture> {
  const warn = warnOnce(observer);
  const input = await openInput(source, warn);
  const members = isZip(input.head) ? await zipMembers(input, warn) : undefined;
  if (members?.has("version")) return readSigrok(input.name, members, warn);
  if (members || !isText(input)) {
    throw new WattomataError("this is no CSV, VCD or sigrok file", {
      place: { file: input.name },
      nextStep: "Export the capture's raw digital data as CSV or VCD.",
    });
  }
  const head = await headLines(input);
  return isVcd(head) ? readVcd(input, warn) : readLogicTable(input, head, warn);
}
