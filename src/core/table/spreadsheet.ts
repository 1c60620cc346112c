// Workbooks are parsed by SheetJS, in a worker: there its memory can be limited, and it loads only when it is needed.
import { readAll, startsWith } from "../byte-source.js";
import { messageOf, WattomataError } from "../errors.js";
import type { KnownWarning } from "../observer.js";
import { packagePath } from "../package-path.js";
import { openBytes } from "../seekable.js";
import { didYouMean } from "../suggest.js";
import { formatQuantity } from "../units.js";
import { isZip, readZip } from "../zip.js";

export interface SheetRequest {
  /** The unpacked parts of an `.xlsx` or `.ods`, or the whole of an `.xls`. */
  workbook: Record<string, Uint8Array> | Uint8Array;
  sheet?: string;
}

export interface SheetAnswer {
  names: string[];
  /** The visible sheets that hold a table. */
  withTables: string[];
  /** Missing if there is no such sheet. */
  chosen?: { name: string; csv: string; uncalculated?: string };
}

type WarnOfSheet = (warning: KnownWarning) => void;

const MAX_UNPACKED_BYTES = 100e6;
const MAX_HEAP_MB = 1000;
const COMPOUND_FILE_MAGIC = [0xd0, 0xcf, 0x11, 0xe0];
const NEEDED_PART = /(?:\.xml|\.rels|^mimetype|^xl\/(?!vbaProject|printerSettings|embeddings).*\.bin)$/i;
const SAVE_AS_CSV = "Save the sheet as CSV.";

/** An `.xlsx`, `.ods` or `.xls`. Any other zip is found out when it is unpacked. */
export const isSpreadsheet = (head: Uint8Array): boolean => isZip(head) || startsWith(head, COMPOUND_FILE_MAGIC);

export const holdsWorkbook = (members: ReadonlyMap<string, unknown>): boolean =>
  members.has("content.xml") || [...members.keys()].some((name) => /^xl\/workbook/i.test(name));

export function warnOfUnusedSheet(file: string, warn: WarnOfSheet): void {
  warn({ code: "option-unused", message: "this is no workbook", place: { file }, nextStep: "Leave out --sheet." });
}

/** Our own reader unpacks, since it holds each member to the size that the directory states. */
async function unpack(file: string, bytes: Uint8Array): Promise<Record<string, Uint8Array>> {
  const members = await readZip(file, () => openBytes(bytes));
  const place = { file };
  if (!holdsWorkbook(members))
    throw new WattomataError("this zip is no .xlsx or .ods workbook", { place, nextStep: "Unpack the table." });
  const needed = [...members].filter(([name]) => NEEDED_PART.test(name));
  const size = needed.reduce((total, [, member]) => total + member.size, 0);
  if (size > MAX_UNPACKED_BYTES) {
    const [found, limit] = [size, MAX_UNPACKED_BYTES].map((count) => formatQuantity(count, "B"));
    throw new WattomataError(`the workbook unpacks to ${found}, and the limit is ${limit}`, {
      place,
      nextStep: SAVE_AS_CSV,
    });
  }
  const parts: Record<string, Uint8Array> = {};
  for (const [name, member] of needed) parts[name] = await readAll(member, MAX_UNPACKED_BYTES);
  return parts;
}

async function askWorker(file: string, request: SheetRequest): Promise<SheetAnswer> {
  const { Worker } = await import("node:worker_threads");
  const worker = new Worker(packagePath("dist", "workers", "spreadsheet.js"), {
    workerData: request,
    resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB },
    execArgv: [],
    // The library prints remarks on parts that it does not know.
    stdout: true,
    stderr: true,
  });
  try {
    return await new Promise((resolve, reject) => worker.once("message", resolve).once("error", reject));
  } catch (error) {
    const isTooLarge = error instanceof Error && "code" in error && error.code === "ERR_WORKER_OUT_OF_MEMORY";
    const cause = isTooLarge ? `it needs more than ${MAX_HEAP_MB} MB` : messageOf(error);
    throw new WattomataError(`the workbook cannot be read (${cause})`, { place: { file }, nextStep: SAVE_AS_CSV });
  } finally {
    await worker.terminate();
  }
}

/** The sheet with this name or number, or else the first that holds a table. */
export async function sheetAsCsv(
  file: string,
  bytes: Uint8Array,
  sheet: string | undefined,
  warn: WarnOfSheet,
): Promise<string> {
  const workbook = isZip(bytes) ? await unpack(file, bytes) : bytes;
  const { names, withTables, chosen } = await askWorker(file, { workbook, sheet });
  const place = { file };
  if (!chosen && sheet !== undefined)
    throw new WattomataError(`there is no sheet "${sheet}"`, { place, nextStep: didYouMean(sheet, names) });
  if (!chosen) throw new WattomataError("no sheet holds a table", { place, nextStep: "It needs a header and a row." });
  if (sheet === undefined && withTables.length > 1) {
    warn({
      code: "several-sheets",
      message: `${withTables.length} sheets hold tables, and only the first, "${chosen.name}", is read`,
      sheets: withTables,
      place,
      nextStep: `Choose one with --sheet: ${withTables.map((name) => `"${name}"`).join(", ")}.`,
    });
  }
  if (chosen.uncalculated !== undefined) {
    warn({
      code: "uncalculated-formula",
      message: `the formula in ${chosen.uncalculated} of "${chosen.name}" has no stored result, so its cell counts as empty`,
      place,
      nextStep: "Open the workbook in a spreadsheet program, and save it again.",
    });
  }
  return chosen.csv;
}
