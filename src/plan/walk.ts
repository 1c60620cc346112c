import type { Step } from "./route.js";
import { callOf, follow, type Move, type Space, type Spot } from "./space.js";
import type { Run } from "./types.js";

/** The runs that a sequence of steps makes. */
export function runsOf(steps: readonly Step[]): Run[] {
  const runs: Run[] = [[]];
  for (const step of steps) {
    if (step === "reset") runs.push([]);
    else runs.at(-1)?.push(callOf(step));
  }
  return runs.filter((run) => run.length > 0);
}

/** Where a step that is known to be allowed leads. */
export function spotAfter(space: Space, from: Spot, step: Step): Spot {
  return step === "reset" ? space.start : (follow(space, from, step) as Spot);
}

/** Each call among `steps` with the spots before and after it. */
export function* movesIn(
  space: Space,
  from: Spot,
  steps: readonly Step[],
): Generator<[from: Spot, move: Move, to: Spot]> {
  let spot = from;
  for (const step of steps) {
    const to = spotAfter(space, spot, step);
    if (step !== "reset") yield [spot, step, to];
    spot = to;
  }
}
