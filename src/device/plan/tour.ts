import { at } from "../../core/arrays.js";
import type { Random } from "../../core/random.js";
import { type FreePick, routeTo, type TargetCall, type WalkStep } from "./route.js";
import type { SearchNode, SearchSpace } from "./space.js";
import { nodeAfter } from "./walk.js";

/** A walk from one target call to the next. What a target leaves free is drawn at random. */
export class Tour {
  readonly steps: WalkStep[] = [];
  node: SearchNode;

  /** `triesDirectlyFirst` spares most routes the search through all values of the parameters that guards read. */
  constructor(
    private readonly space: SearchSpace,
    private readonly random: Random,
    private readonly triesDirectlyFirst = false,
  ) {
    this.node = space.start;
  }

  /** False if no run can make the call; the walk then stays where it is. */
  visit(target: TargetCall): boolean {
    const { space, random, node } = this;
    const freePick: FreePick = (_, { axes }, axis) => random.below(at(axes, axis).choices.length);
    const direct = this.triesDirectlyFirst ? routeTo(space, node, target, freePick, []) : undefined;
    const route = direct ?? routeTo(space, node, target, freePick);
    for (const step of route ?? []) {
      this.steps.push(step);
      this.node = nodeAfter(space, this.node, step);
    }
    return route !== undefined;
  }
}
