// The runs in a log: `[>>]` starts one, `[--]` starts a pass of its repeated part, and `[<<]` ends it.
import { at, groupBy } from "../../../core/arrays.js";
import type { Place } from "../../../core/errors.js";
import { formatCount } from "../../../core/units.js";
import type { Configuration } from "../../../core/values.js";
import type { LoggedRun, WarnOfDataset } from "../types.js";

export interface RunLine {
  mark: ">>" | "--" | "<<";
  place: Place;
  /** Missing in a line that cannot be read. */
  run?: { name: string; parameters: Configuration };
  /** Without a bar, the line may be another program's. It counts only if it names the open run. */
  isBare?: boolean;
}

export interface RunOf<Call> extends Omit<LoggedRun, "calls"> {
  calls: Call[];
  /** With those of the earlier passes. */
  allCalls: Call[];
}

interface OpenRun<Call> extends RunOf<Call> {
  /** The number of calls before the first pass. */
  setup?: number;
}

/** A program may learn its input's size late, and then names it only at the end. */
function parametersOf(start: Configuration, end: Configuration): Configuration {
  return [...end.keys()].every((name) => start.has(name)) ? start : new Map([...start, ...end]);
}

/** The whole runs. Of a repeated part, the last pass counts, as in dfatool: it alone has the clean-up. */
export function runsOf<Call extends object>(
  lines: ReadonlyArray<RunLine | Call>,
  warn: WarnOfDataset,
): Array<RunOf<Call>> {
  const runs: Array<RunOf<Call>> = [];
  const broken: Array<{ place: Place; cause: string }> = [];
  let open: OpenRun<Call> | undefined;
  for (const line of lines) {
    if (!("mark" in line)) {
      open?.calls.push(line);
      open?.allCalls.push(line);
      continue;
    }
    const { mark, place, run, isBare } = line;
    if (isBare && (mark === ">>" || run?.name !== open?.name)) continue;
    if (run && mark === ">>") {
      if (open) broken.push({ place: open.place, cause: "this run has no [<<] line" });
      open = { ...run, place, calls: [], allCalls: [] };
    } else if (!run || run.name !== open?.name) {
      const cause = run ? `${run.name} has no [>>] line` : `this line is not like "[${mark}] NAME | name=value"`;
      if (mark !== "--" || open) broken.push({ place, cause });
      open = undefined;
    } else if (mark === "--") {
      open.setup ??= open.calls.length;
      open.calls.length = open.setup;
    } else {
      const { setup: _, ...whole } = open;
      runs.push({ ...whole, parameters: parametersOf(open.parameters, run.parameters) });
      open = undefined;
    }
  }
  if (open) broken.push({ place: open.place, cause: "this run has no [<<] line" });
  const repeating = runs.filter(({ calls, allCalls }) => allCalls.length > calls.length);
  for (const [run, same] of groupBy(repeating, ({ name }) => name)) {
    warn({
      code: "one-pass",
      message: `${run} has several [--] passes, and is predicted with its set-up, one pass and its clean-up`,
      place: at(same, 0).place,
      nextStep: "To predict all passes, take the [--] lines out of the log.",
      run,
    });
  }
  const [first] = broken;
  if (first) {
    const more = broken.length > 1 ? `; likewise in ${formatCount(broken.length - 1, "more place")}` : "";
    warn({
      code: "incomplete-run",
      message: `${first.cause}, so the run is left out${more}`,
      place: first.place,
      nextStep: "Its calls still count for the models of their costs. Runs cannot nest.",
    });
  }
  return runs;
}
