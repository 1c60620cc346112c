import type { ByteSource } from "../../core/byte-source.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { formatCount } from "../../core/units.js";
import { isZip } from "../../core/zip.js";
import { folderMembers, isFolder } from "./files.js";
import { isDlog, openDlog } from "./formats/dlog.js";
import { EMSCOPE, isEmScope, openEmScope } from "./formats/emscope.js";
import { isEnergyRunner, openEnergyRunner } from "./formats/energyrunner.js";
import { isEtlog, openEtlog } from "./formats/etlog.js";
import { isJls, openJls } from "./formats/jls/open.js";
import { openPpk2, PPK2_FILE } from "./formats/ppk2.js";
import { isRld } from "./formats/rld/header.js";
import { openRld } from "./formats/rld/open.js";
import { isStpm, openStpm } from "./formats/stpm.js";
import { isTar, isText, openInput, type TraceInput, zipMembers } from "./input.js";
import { headLines } from "./lines.js";
import type { TraceOptions } from "./options.js";
import { FILE_MAGIC } from "./recording/format.js";
import { openRecording } from "./recording/reader.js";
import { ALL_TIME } from "./slice.js";
import { openTable } from "./table/trace.js";
import type { Trace } from "./types.js";
import { withVoltage } from "./voltage.js";
import { type Note, type Warn, warnOnce } from "./warnings.js";
import { cropped } from "./within.js";

const EXPORT_AS_CSV = "Export it as CSV with the program that saved it.";

function warnOfUnused(file: string, kind: string, { columns, rate_Hz, decimal }: TraceOptions, warn: Warn): void {
  const flags = [columns?.size && "--column", rate_Hz && "--rate", decimal && "--decimal"]
    .filter(Boolean)
    .join(" and ");
  if (!flags) return;
  warn({
    code: "option-unused",
    message: `${kind} has its own units and times`,
    place: { file },
    nextStep: `Leave out ${flags}.`,
  });
}

async function openZipped(input: TraceInput, options: TraceOptions, warn: Warn, note: Note): Promise<Trace> {
  const file = input.name;
  const members = await zipMembers(input, warn);
  const session = members.get(PPK2_FILE.session);
  if (session) {
    warnOfUnused(file, "a .ppk2 file", options, warn);
    return openPpk2(file, session, members.get(PPK2_FILE.metadata), warn);
  }
  if (isEmScope(members)) return openEmScope(input, members, options, warn);
  if (isStpm(members)) return openStpm(file, members, options, warn);
  const [only, other] = members.values();
  if (only && !other) return openUnzipped(await openInput(only), options, warn, note);
  const isSpreadsheet = members.has("[Content_Types].xml") || members.has("content.xml");
  throw new WattomataError(
    isSpreadsheet
      ? "this is a spreadsheet"
      : `this zip of ${formatCount(members.size, "file")} is no .ppk2 or .stpm file`,
    {
      place: { file },
      nextStep: isSpreadsheet ? EXPORT_AS_CSV : "Unpack the trace, or export it as CSV with the program that saved it.",
    },
  );
}

async function openUnzipped(input: TraceInput, options: TraceOptions, warn: Warn, note: Note): Promise<Trace> {
  const file = input.name;
  if (input.head.subarray(0, FILE_MAGIC.length).equals(FILE_MAGIC)) {
    warnOfUnused(file, "a recording", options, warn);
    return openRecording(input, warn);
  }
  if (isDlog(input)) {
    warnOfUnused(file, "a .dlog file", { ...options, columns: undefined }, warn);
    return openDlog(input, options, warn);
  }
  if (isJls(input)) return openJls(input, options, warn);
  if (isRld(input)) return openRld(input, options, warn, note);
  if (isEnergyRunner(input)) return openEnergyRunner(input, options, warn, note);
  if (isTar(input)) {
    throw new WattomataError("this is a tar, and no single trace", {
      place: { file },
      nextStep: "Unpack the trace. A benchmark of dfatool's goes to wattomata segment or wattomata fit as it is.",
    });
  }
  if (!isText(input)) {
    throw new WattomataError("this is neither text, nor a recording, nor a .ppk2, .stpm or .dlog file", {
      place: { file },
      nextStep: EXPORT_AS_CSV,
    });
  }
  const head = await headLines(input);
  if (!isEtlog(head)) return openTable(input, options, warn);
  warnOfUnused(file, "an EnergyTrace log", options, warn);
  return openEtlog(input, warn);
}

async function openAny(source: string | ByteSource, options: TraceOptions, warn: Warn, note: Note): Promise<Trace> {
  if (typeof source === "string" && (await isFolder(source))) {
    const members = await folderMembers(source, [EMSCOPE.samplesFolder]);
    if (isEmScope(members)) return openEmScope({ name: source }, members, options, warn);
  }
  const input = await openInput(source, warn);
  return (isZip(input.head) ? openZipped : openUnzipped)(input, options, warn, note);
}

/** Opens a recording of ours or a file of a meter's own software, also packed with gzip, xz or zip. The content decides. */
export async function openTrace(
  source: string | ByteSource,
  options: TraceOptions = {},
  observer: Observer = silent,
): Promise<Trace> {
  const warn = warnOnce(observer);
  const { voltage_V, from_s = ALL_TIME.from_s, to_s = ALL_TIME.to_s } = options;
  if (from_s >= to_s) throw new UsageError("--from must lie before --to");
  const whole = await openAny(source, options, warn, (text) => observer.note(text));
  const trace = Number.isFinite(from_s) || Number.isFinite(to_s) ? cropped(whole, { from_s, to_s }) : whole;
  return voltage_V === undefined ? trace : withVoltage(trace, voltage_V, warn);
}
