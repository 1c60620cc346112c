import { fstatSync, writeFileSync } from "node:fs";
import { explainFileError, formatProblem } from "../core/errors.js";
import { keepingWarnings, type Progress, type Warning } from "../core/observer.js";

const BAR_WIDTH = 24;
const REDRAW_MS = 100;
/** Without a terminal, a long task still gives a line now and then. */
const LOG_LINE_MS = 10_000;

export const STANDARD_OUTPUT = "standard output";

let statusShown = false;
let printsToFile: boolean | undefined;

/** Control characters in a user's names must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}

function clearStatus(): void {
  if (statusShown) process.stderr.write("\r\x1b[K");
  statusShown = false;
}

/** A result for people, on standard output. */
export function print(text: string): void {
  printData(`${printable(text)}\n`);
}

/** A result for programs, on standard output, exactly as given. */
export function printData(text: string): void {
  clearStatus();
  try {
    printsToFile ??= fstatSync(process.stdout.fd).isFile();
  } catch {
    printsToFile = false;
  }
  try {
    // Node's stream takes a write for whole when only a part of it fitted on the disk.
    if (printsToFile) writeFileSync(process.stdout.fd, text);
    else process.stdout.write(text);
  } catch (error) {
    throw explainFileError(error, STANDARD_OUTPUT);
  }
}

export function printJson(value: unknown): void {
  printData(`${JSON.stringify(value, null, 2)}\n`);
}

/** A remark on standard error. */
export function printNote(text: string): void {
  clearStatus();
  process.stderr.write(`${printable(text)}\n`);
}

export function printError(text: string): void {
  printNote(`error: ${text}`);
}

/** A line that the next one overwrites. It shows only on a terminal. */
export function showStatus(text: string): void {
  if (!process.stderr.isTTY) return;
  process.stderr.write(`\r${printable(text).slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  statusShown = true;
}

/** Rows as aligned columns; those in `rightAligned` are for numbers. */
export function formatColumns(rows: ReadonlyArray<readonly string[]>, rightAligned: readonly number[] = []): string {
  const widths: number[] = [];
  for (const row of rows)
    for (const [index, cell] of row.entries()) widths[index] = Math.max(widths[index] ?? 0, cell.length);
  const pad = (cell: string, index: number): string =>
    rightAligned.includes(index) ? cell.padStart(widths[index] ?? 0) : cell.padEnd(widths[index] ?? 0);
  return rows.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

let lastProgress_ms = performance.now();

function showProgress({ task, done, total, detail }: Progress): void {
  if (done >= total) {
    clearStatus();
    return;
  }
  if (performance.now() - lastProgress_ms < (process.stderr.isTTY ? REDRAW_MS : LOG_LINE_MS)) return;
  lastProgress_ms = performance.now();
  const share = Math.max(0, done / total);
  const figures = `${Math.floor(100 * share)} %${detail ? `, ${detail}` : ""}`;
  if (process.stderr.isTTY) showStatus(`${task} ${"█".repeat(share * BAR_WIDTH).padEnd(BAR_WIDTH, "░")} ${figures}`);
  else printNote(`${task}: ${figures}`);
}

const observer = keepingWarnings({
  warn: (warning: Warning) => printNote(`warning: ${formatProblem(warning.message, warning)}`),
  note: printNote,
  progress: showProgress,
});

/** Shows warnings, notes and progress on standard error. It is one object, so `--json` has every warning that was shown. */
export function terminalObserver(): typeof observer {
  return observer;
}
