// Runs pass through the data options as frames, so that --name, --filter and --ignore apply to them too.
import { groupBy } from "../../core/arrays.js";
import { type Frame, framesOf } from "./frame.js";
import type { LoggedRun } from "./types.js";

export function framesOfRuns(runs: readonly LoggedRun[]): Frame[] {
  return [...groupBy(runs, ({ name }) => name).values()].flatMap((same) =>
    framesOf(same.map((run) => ({ ...run, attributes: [] }))).map((frame) => ({ ...frame, runs: same })),
  );
}

/** The runs that the frames still hold, with the parameters and the calls' arguments that they still hold. */
export function runsOfFrames(frames: readonly Frame[]): LoggedRun[] {
  const kept = new Map(frames.flatMap((frame) => (frame.runs ? [] : [[frame.name, frame.parameters] as const])));
  const only = <Cell>(all: ReadonlyMap<string, Cell>, columns?: Frame["parameters"]): ReadonlyMap<string, Cell> =>
    new Map([...all].filter(([name]) => columns?.has(name) ?? true));
  return frames.flatMap(({ runs = [], parameters }) =>
    runs.map((run) => ({
      ...run,
      parameters: only(run.parameters, parameters),
      calls: run.calls.map((call) => ({ ...call, arguments: only(call.arguments, kept.get(call.name)) })),
    })),
  );
}
