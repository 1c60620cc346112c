import { at } from "../../core/arrays.js";
import type { Random } from "../../core/random.js";
import { type FreePick, routeTo, type WalkStep, type WantedCall } from "./route.js";
import type { Space, Spot } from "./space.js";
import { spotAfter } from "./walk.js";

/** A walk from one target call to the next. What a target leaves free is drawn at random. */
export class Tour {
  readonly steps: WalkStep[] = [];
  spot: Spot;

  /** `triesDirectlyFirst` spares most routes the search through all values of the parameters that guards read. */
  constructor(
    private readonly space: Space,
    private readonly random: Random,
    private readonly triesDirectlyFirst = false,
  ) {
    this.spot = space.start;
  }

  /** False if no run can make the call; the walk then stays where it is. */
  visit(target: WantedCall): boolean {
    const { space, random, spot } = this;
    const freePick: FreePick = (_, { axes }, axis) => random.below(at(axes, axis).choices.length);
    const direct = this.triesDirectlyFirst ? routeTo(space, spot, target, freePick, []) : undefined;
    const route = direct ?? routeTo(space, spot, target, freePick);
    for (const step of route ?? []) {
      this.steps.push(step);
      this.spot = spotAfter(space, this.spot, step);
    }
    return route !== undefined;
  }
}
