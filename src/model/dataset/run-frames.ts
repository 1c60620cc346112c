// Runs pass through the data options as frames, so that --name, --filter and --ignore apply to them too.
import { groupBy } from "../../core/arrays.js";
import type { Configuration } from "../../core/values.js";
import { type Frame, framesOf } from "./frame.js";
import type { LoggedCall, LoggedRun } from "./types.js";

export function framesOfRuns(runs: readonly LoggedRun[]): Frame[] {
  return [...groupBy(runs, ({ name }) => name).values()].flatMap((same) =>
    framesOf(same.map((run) => ({ ...run, attributes: [] }))).map((frame) => ({ ...frame, runs: same })),
  );
}

function only(all: Configuration, columns: Frame["parameters"]): Configuration {
  return new Map([...all].filter(([name]) => columns.has(name)));
}

/** The runs that the frames still hold, with their parameters. A call's arguments are what its own frame has. */
export function runsOfFrames(frames: readonly Frame[]): LoggedRun[] {
  const ofCalls = new Map(frames.flatMap((frame) => (frame.runs ? [] : [[frame.name, frame] as const])));
  const asModelled = ({ context = new Map(), ...call }: LoggedCall): LoggedCall => {
    const frame = ofCalls.get(call.name);
    if (!frame) return call;
    const relevant = frame.context?.size ? only(context, frame.context) : [];
    return { ...call, arguments: only(new Map([...call.arguments, ...relevant]), frame.parameters) };
  };
  return frames.flatMap(({ runs = [], parameters }) =>
    runs.map((run) => ({
      ...run,
      parameters: only(run.parameters, parameters),
      calls: run.calls.map(asModelled),
    })),
  );
}
