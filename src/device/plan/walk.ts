import type { WalkStep } from "./route.js";
import { callOf, follow, type Move, type Space, type Spot } from "./space.js";
import type { Run } from "./types.js";

/** The runs that a sequence of steps makes. */
export function runsOf(steps: readonly WalkStep[]): Run[] {
  const runs: Run[] = [[]];
  for (const step of steps) {
    if (step === "reset") runs.push([]);
    else runs.at(-1)?.push(callOf(step));
  }
  return runs.filter((run) => run.length > 0);
}

/** Where a step that is known to be allowed leads. */
export function spotAfter(space: Space, from: Spot, step: WalkStep): Spot {
  return step === "reset" ? space.start : (follow(space, from, step) as Spot);
}

/** Each call among `steps` with the spots before and after it. */
export function* movesIn(
  space: Space,
  from: Spot,
  steps: readonly WalkStep[],
): Generator<[from: Spot, move: Move, to: Spot]> {
  let spot = from;
  for (const step of steps) {
    const to = spotAfter(space, spot, step);
    if (step !== "reset") yield [spot, step, to];
    spot = to;
  }
}

/** The interrupts that the device takes by itself from `from`, until it rests. */
function interruptsFrom(space: Space, from: Spot): Move[] {
  const moves: Move[] = [];
  const left = new Set<number>();
  for (let spot = from; left.size < left.add(spot.state).size; ) {
    const move = space.actions
      .filter(({ transition }) => transition.interrupt)
      .map((action) => ({ action, picks: action.axes.map(() => 0) }))
      .find((candidate) => !left.has(follow(space, spot, candidate)?.state ?? spot.state));
    if (!move) break;
    moves.push(move);
    spot = spotAfter(space, spot, move);
  }
  return moves;
}

/** Lets each run end at rest. A dwell in a state that the device leaves by itself would measure the next state too. */
export function endingAtRest(space: Space, steps: readonly WalkStep[]): WalkStep[] {
  const whole: WalkStep[] = [];
  let spot = space.start;
  for (const step of [...steps, "reset" as const]) {
    if (step === "reset" && spot !== space.start) whole.push(...interruptsFrom(space, spot));
    whole.push(step);
    spot = spotAfter(space, spot, step);
  }
  return whole;
}
