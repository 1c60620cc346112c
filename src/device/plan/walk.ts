import { at } from "../../core/arrays.js";
import type { WalkStep } from "./route.js";
import { callOf, follow, type Move, type SearchNode, type SearchSpace } from "./space.js";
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
export function nodeAfter(space: SearchSpace, from: SearchNode, step: WalkStep): SearchNode {
  return step === "reset" ? space.start : (follow(space, from, step) as SearchNode);
}

/** Each call among `steps` with the nodes before and after it. */
export function* movesIn(
  space: SearchSpace,
  from: SearchNode,
  steps: readonly WalkStep[],
): Generator<[from: SearchNode, move: Move, to: SearchNode]> {
  let node = from;
  for (const step of steps) {
    const to = nodeAfter(space, node, step);
    if (step !== "reset") yield [node, step, to];
    node = to;
  }
}

/** The interrupts that the device takes by itself from `from`, until it is in a stable state. */
function interruptsFrom(space: SearchSpace, from: SearchNode): Move[] {
  const moves: Move[] = [];
  const left = new Set<number>();
  for (let node = from; left.size < left.add(node.state).size; ) {
    const move = at(space.actionsFrom, node.state)
      .filter(({ transition }) => transition.interrupt)
      .map((action) => ({ action, picks: action.axes.map(() => 0) }))
      .find((candidate) => !left.has(follow(space, node, candidate)?.state ?? node.state));
    if (!move) break;
    moves.push(move);
    node = nodeAfter(space, node, move);
  }
  return moves;
}

/** Lets each run end in a stable state. A dwell in a state that the device leaves by itself would measure the next state too. */
export function endingInStableStates(space: SearchSpace, steps: readonly WalkStep[]): WalkStep[] {
  const whole: WalkStep[] = [];
  let node = space.start;
  for (const step of [...steps, "reset" as const]) {
    if (step === "reset" && node !== space.start) whole.push(...interruptsFrom(space, node));
    whole.push(step);
    node = nodeAfter(space, node, step);
  }
  return whole;
}
