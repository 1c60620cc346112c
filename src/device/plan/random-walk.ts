import type { Random } from "../../core/random.js";
import type { WalkStep } from "./route.js";
import { follow, type Move, type Space, type Spot } from "./space.js";

/** A guard may refuse most arguments, so a state counts as a dead end only after this many tries. */
const MAX_TRIES = 200;
/** Runs end now and then, so that the calls that only the initial state allows come up more than once. */
const MEAN_RUN_LENGTH = 50;

function randomMove(space: Space, from: Spot, random: Random): [Move, Spot] | undefined {
  const allowed = space.actions.filter(({ destinations }) => destinations[from.state] !== undefined);
  for (let tries = 0; tries < MAX_TRIES && allowed.length > 0; tries++) {
    const action = random.pick(allowed);
    const move = { action, picks: action.axes.map(({ choices }) => random.below(choices.length)) };
    const to = follow(space, from, move);
    if (to) return [move, to];
  }
  return undefined;
}

/** `length` calls, each drawn evenly from those that are allowed. Fewer if no call leaves the initial state. */
export function randomSteps(space: Space, length: number, random: Random): WalkStep[] {
  const steps: WalkStep[] = [];
  let spot = space.start;
  for (let calls = 0; calls < length; ) {
    const atStart = spot === space.start;
    const next = atStart || random.below(MEAN_RUN_LENGTH) > 0 ? randomMove(space, spot, random) : undefined;
    if (!next && atStart) break;
    steps.push(next?.[0] ?? "reset");
    spot = next?.[1] ?? space.start;
    if (next) calls++;
  }
  return steps;
}
