/** The first line of a log that was captured beside the meter. */
export const CAPTURED_LOG_HEADER = "# wattomata log 1: seconds on the trace's clock";

/** A line of such a log, without its end. `time_s` is when its first byte arrived. */
export function formatCapturedLine(time_s: number, text: string): string {
  return `[${time_s.toFixed(6)}] ${text}`;
}

/** The format's version, if `line` is the header of a captured log. */
export function capturedLogVersion(line: string): number | undefined {
  const [, version] = /^# wattomata log (\d+):/.exec(line) ?? [];
  return version === undefined ? undefined : Number(version);
}

/** The log that belongs to a trace: `run.log` for `run.csv` and for `run.csv.gz`. */
export function logBeside(traceFile: string): string {
  return `${traceFile.replace(/\.[^./\\]+(?:\.[gx]z)?$/i, "")}.log`;
}
