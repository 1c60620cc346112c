import { at } from "../../core/arrays.js";
import type { Random } from "../../core/random.js";
import type { WalkStep } from "./route.js";
import { follow, type Move, type SearchNode, type SearchSpace } from "./space.js";

/** A guard may refuse most arguments, so a state counts as a dead end only after this many tries. */
const MAX_TRIES = 200;
/** Runs end now and then, so that the calls that only the initial state allows come up more than once. */
const MEAN_RUN_LENGTH = 50;

function randomMove(space: SearchSpace, from: SearchNode, random: Random): [Move, SearchNode] | undefined {
  const allowed = at(space.actionsFrom, from.state);
  for (let tries = 0; tries < MAX_TRIES && allowed.length > 0; tries++) {
    const action = random.pick(allowed);
    const move = { action, picks: action.axes.map(({ choices }) => random.below(choices.length)) };
    const to = follow(space, from, move);
    if (to) return [move, to];
  }
  return undefined;
}

/** `length` calls, each drawn evenly from those that are allowed. Fewer if no call leaves the initial state. */
export function randomSteps(space: SearchSpace, length: number, random: Random): WalkStep[] {
  const steps: WalkStep[] = [];
  let node = space.start;
  for (let calls = 0; calls < length; ) {
    const atStart = node === space.start;
    const next = atStart || random.below(MEAN_RUN_LENGTH) > 0 ? randomMove(space, node, random) : undefined;
    if (!next && atStart) break;
    steps.push(next?.[0] ?? "reset");
    node = next?.[1] ?? space.start;
    if (next) calls++;
  }
  return steps;
}
