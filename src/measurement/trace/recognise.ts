// Which reader opens a file, a zip or a folder. The content decides, except where only a name says what a file holds.

import { basename, dirname, join } from "node:path";
import { type ByteSource, memorySource, readAll } from "../../core/byte-source.js";
import { WattomataError } from "../../core/errors.js";
import { holdsWorkbook, isSpreadsheet, sheetAsCsv } from "../../core/table/spreadsheet.js";
import { formatCount } from "../../core/units.js";
import { isZip } from "../../core/zip.js";
import { folderMembers, isFolder, type Members } from "./files.js";
import { isDlog, openDlog } from "./formats/dlog.js";
import { EMSCOPE, isEmScope, openEmScope } from "./formats/emscope.js";
import { isEnergyRunner, openEnergyRunner } from "./formats/energyrunner.js";
import { isEtlog, openEtlog } from "./formats/etlog.js";
import { isJls, openJls } from "./formats/jls/open.js";
import { isOtiiHeader, isOtiiName, openOtii } from "./formats/otii.js";
import { openPpk2, PPK2_FILE } from "./formats/ppk2.js";
import { isRldCsv } from "./formats/rld/csv.js";
import { isRld } from "./formats/rld/header.js";
import { openRld } from "./formats/rld/open.js";
import { isSigrok, openSigrok } from "./formats/sigrok.js";
import { isStpm, openStpm } from "./formats/stpm.js";
import { isTar, isText, openInput, type TraceInput, zipMembers } from "./input.js";
import { headLines } from "./lines.js";
import type { TraceOptions } from "./options.js";
import { FILE_MAGIC } from "./recording/format.js";
import { openRecording } from "./recording/reader.js";
import { openTable } from "./table/trace.js";
import type { Trace } from "./types.js";
import type { Note, Warn } from "./warnings.js";

export type FormatOption = keyof Pick<
  TraceOptions,
  "columns" | "shunt_ohm" | "current" | "digital" | "rate_Hz" | "decimal" | "node" | "sheet"
>;

export interface RecognisedFormat {
  /** As messages call it. */
  kind: string;
  /** The options that its reader applies. */
  takes: readonly FormatOption[];
  open(options: TraceOptions, warn: Warn, note: Note): Trace | Promise<Trace>;
}

const CHANNELS: FormatOption[] = ["columns", "shunt_ohm", "current", "digital"];
const TABLE: FormatOption[] = [...CHANNELS, "rate_Hz", "decimal", "node"];
const MAX_WORKBOOK_BYTES = 200e6;
const EXPORT_AS_CSV = "Export it as CSV with the program that saved it.";

const format = (kind: string, takes: FormatOption[], open: RecognisedFormat["open"]): RecognisedFormat => ({
  kind,
  takes,
  open,
});

function refuse(file: string, cause: string, nextStep: string): never {
  throw new WattomataError(cause, { place: { file }, nextStep });
}

function otii(file: string, members: Members, named?: Members): RecognisedFormat {
  const takes = TABLE.filter((option) => option !== "digital");
  return format("Otii's export", takes, (...rest) => openOtii({ file, members, named }, ...rest));
}

function workbook(input: TraceInput): RecognisedFormat {
  return format("a workbook", [...TABLE, "sheet"], async (options, warn) => {
    const csv = await sheetAsCsv(input.name, await readAll(input, MAX_WORKBOOK_BYTES), options.sheet, warn);
    return openTable(memorySource(input.name, Buffer.from(csv)), options, warn);
  });
}

/** The formats that may be a zip or a folder. */
function recogniseMembers(whole: { name: string; location?: string }, members: Members): RecognisedFormat | undefined {
  if (isEmScope(members))
    return format("an EM Scope capture", [...CHANNELS, "rate_Hz"], (options, warn) =>
      openEmScope(whole, members, options, warn),
    );
  return [...members.keys()].some(isOtiiName) ? otii(whole.name, members) : undefined;
}

async function recogniseZip(input: TraceInput, warn: Warn, isNested = false): Promise<RecognisedFormat> {
  const file = input.name;
  const members = await zipMembers(input, warn);
  const session = members.get(PPK2_FILE.session);
  if (session) return format("a .ppk2 file", [], () => openPpk2(file, session, members.get(PPK2_FILE.metadata), warn));
  if (isStpm(members)) return format("a .stpm file", TABLE, (options) => openStpm(file, members, options, warn));
  if (isSigrok(members))
    return format("a sigrok session", [...CHANNELS, "rate_Hz"], (options) => openSigrok(file, members, options, warn));
  if (holdsWorkbook(members)) return workbook(input);
  const known = recogniseMembers(input, members);
  if (known) return known;
  const [only, other] = members.values();
  if (only && !other) {
    const inner = await openInput(only);
    return isZip(inner.head) && !isNested ? recogniseZip(inner, warn, true) : recogniseFile(inner);
  }
  const nextStep = "Unpack the trace, or export it as CSV with the program that saved it.";
  return refuse(file, `this zip of ${formatCount(members.size, "file")} is no capture of a known program`, nextStep);
}

async function recogniseText(input: TraceInput): Promise<RecognisedFormat> {
  const { name: file, location } = input;
  const head = await headLines(input);
  if (head[0]?.startsWith("version https://git-lfs"))
    refuse(file, "this is only Git LFS's pointer to the file", "Fetch the file with git lfs pull.");
  if (isRldCsv(head)) return format("a RocketLogger file", CHANNELS, (...rest) => openRld(input, ...rest));
  if (isEtlog(head)) return format("an EnergyTrace log", [], (_, warn) => openEtlog(input, warn));
  if (isOtiiName(file) && isOtiiHeader(head)) {
    const beside = location === undefined ? new Map() : await folderMembers(dirname(location));
    return otii(file, beside, new Map([[basename(file), input]]));
  }
  return format("a table", TABLE, (options, warn) => openTable(input, options, warn));
}

async function recogniseFile(input: TraceInput): Promise<RecognisedFormat> {
  const { name: file, head } = input;
  if (head.subarray(0, FILE_MAGIC.length).equals(FILE_MAGIC))
    return format("a recording", [], (_, warn) => openRecording(input, warn));
  if (isDlog(input)) return format("a .dlog file", CHANNELS, (options, warn) => openDlog(input, options, warn));
  if (isJls(input)) return format("a Joulescope file", CHANNELS, (options, warn) => openJls(input, options, warn));
  if (isRld(input)) return format("a RocketLogger file", CHANNELS, (...rest) => openRld(input, ...rest));
  if (isEnergyRunner(input))
    return format("an EnergyRunner trace", CHANNELS, (...rest) => openEnergyRunner(input, ...rest));
  if (isSpreadsheet(head)) return workbook(input);
  if (isTar(input)) {
    const nextStep = "Unpack the trace. A benchmark of dfatool's goes to wattomata segment or wattomata fit as it is.";
    refuse(file, "this is a tar, and no single trace", nextStep);
  }
  return isText(input)
    ? recogniseText(input)
    : refuse(file, "this is neither text nor a known binary format", EXPORT_AS_CSV);
}

async function recogniseFolder(folder: string, warn: Warn): Promise<RecognisedFormat> {
  const members = await folderMembers(folder, [EMSCOPE.samplesFolder]);
  const known = recogniseMembers({ name: folder, location: join(folder, EMSCOPE.current) }, members);
  if (known) return known;
  if (members.has(EMSCOPE.packed)) return recognise(join(folder, EMSCOPE.packed), warn);
  return refuse(folder, "this folder holds neither an EM Scope capture nor Otii's export", "Name the trace's file.");
}

export async function recognise(source: string | ByteSource, warn: Warn): Promise<RecognisedFormat> {
  if (typeof source === "string" && (await isFolder(source))) return recogniseFolder(source, warn);
  const input = await openInput(source, warn);
  if (input.location !== undefined && [EMSCOPE.current, ...EMSCOPE.settings].includes(basename(input.location)))
    return recogniseFolder(dirname(input.location), warn);
  return isZip(input.head) ? recogniseZip(input, warn) : recogniseFile(input);
}
