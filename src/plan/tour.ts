import { at } from "../core/arrays.js";
import type { Random } from "../core/random.js";
import { routeTo, type Step, type Target } from "./route.js";
import type { Space, Spot } from "./space.js";
import { spotAfter } from "./walk.js";

/** A walk from one target call to the next. What a target leaves free is drawn at random. */
export class Tour {
  readonly steps: Step[] = [];
  private spot: Spot;

  constructor(
    private readonly space: Space,
    private readonly random: Random,
  ) {
    this.spot = space.start;
  }

  /** False if no run can make the call; the walk then stays where it is. */
  visit(target: Target): boolean {
    const { space, random } = this;
    const route = routeTo(space, this.spot, target, (_, { axes }, axis) => random.below(at(axes, axis).choices.length));
    for (const step of route ?? []) {
      this.steps.push(step);
      this.spot = spotAfter(space, this.spot, step);
    }
    return route !== undefined;
  }
}
