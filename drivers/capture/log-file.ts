import { open } from "node:fs/promises";
import { dirname } from "node:path";
import { explainFileError } from "../../src/core/errors.js";
import { makeFolder } from "../../src/core/output.js";
import type { UartLine } from "../meter.js";

/** The first line of a log that was captured beside a meter. */
export const CAPTURED_LOG_HEADER = "# wattomata log 1: seconds on the trace's clock";

export interface LogWriter {
  append(lines: readonly UartLine[]): Promise<void>;
  close(): Promise<void>;
}

export function formatCapturedLine(time_s: number, text: string): string {
  return `[${time_s.toFixed(6)}] ${text}`;
}

/** Where the log of a recording goes: `boot.wtrace` has `boot.log`. */
export function logPathOf(recording: string): string {
  return `${recording.replace(/\.(?!log$)\w+$/i, "")}.log`;
}

export async function createLog(path: string): Promise<LogWriter> {
  const explain = (error: unknown): never => {
    throw explainFileError(error, path);
  };
  await makeFolder(dirname(path));
  const file = await open(path, "w").catch(explain);
  await file.writeFile(`${CAPTURED_LOG_HEADER}\n`).catch(explain);
  return {
    async append(lines: readonly UartLine[]): Promise<void> {
      const text = lines.map(({ time_s, text }) => `${formatCapturedLine(time_s, text)}\n`).join("");
      if (text !== "") await file.writeFile(text).catch(explain);
    },
    close: () => file.close().catch(explain),
  };
}
