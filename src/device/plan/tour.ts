import { at } from "../../core/arrays.js";
import type { Random } from "../../core/random.js";
import { type FreePick, routeTo, type TargetCall, type WalkStep } from "./route.js";
import type { SearchNode, SearchSpace } from "./space.js";
import { StateRoutes } from "./state-routes.js";
import { nodeAfter } from "./walk.js";

/** A walk from one target call to the next. What a target leaves free is drawn at random. */
export class Tour {
  readonly steps: WalkStep[] = [];
  node: SearchNode;
  /** Only without arguments: `routeTo` also draws those of the calls that it passes over, and seeds must keep their plans. */
  private readonly stateRoutes?: StateRoutes;

  /** `triesDirectlyFirst` spares most routes the search through all values of the parameters that guards read. */
  constructor(
    private readonly space: SearchSpace,
    private readonly random: Random,
    private readonly triesDirectlyFirst = false,
  ) {
    this.node = space.start;
    if (space.actions.every(({ axes }) => axes.length === 0)) this.stateRoutes = new StateRoutes(space);
  }

  /** False if no run can make the call; the walk then stays where it is. */
  visit(target: TargetCall): boolean {
    const { space, random, node } = this;
    const freePick: FreePick = (_, { axes }, axis) => random.below(at(axes, axis).choices.length);
    const direct =
      this.stateRoutes?.routeTo(node, target, freePick) ??
      (this.triesDirectlyFirst ? routeTo(space, node, target, freePick, []) : undefined);
    const route = direct ?? routeTo(space, node, target, freePick);
    for (const step of route ?? []) {
      this.steps.push(step);
      this.node = nodeAfter(space, this.node, step);
    }
    return route !== undefined;
  }
}
