// A log that `record` captured beside the meter: drivers/capture/log-file.ts writes it.

/** The format's version, if `line` is the header of a captured log. */
export function capturedLogVersion(line: string): number | undefined {
  const [, version] = /^# wattomata log (\d+):/.exec(line) ?? [];
  return version === undefined ? undefined : Number(version);
}

/** The log that belongs to a trace: `run.log` for `run.csv` and for `run.csv.gz`. */
export function logBeside(traceFile: string): string {
  return `${traceFile.replace(/\.[^./\\]+(?:\.[gx]z)?$/i, "")}.log`;
}
