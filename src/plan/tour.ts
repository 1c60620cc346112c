import { at } from "../core/arrays.js";
import type { Random } from "../core/random.js";
import { sum } from "../core/statistics.js";
import { type FreePick, routeTo, type Step, type Target } from "./route.js";
import type { Space, Spot } from "./space.js";
import { spotAfter } from "./walk.js";

/** Trying each value of the guarded parameters on each route takes too long past this product of the two. */
const MOST_TRIES = 2e6;

/** A walk from one target call to the next. What a target leaves free is drawn at random. */
export class Tour {
  readonly steps: Step[] = [];
  spot: Spot;
  private readonly triesDirectlyFirst: boolean;

  /** `visits` is about how many there will be. */
  constructor(
    private readonly space: Space,
    private readonly random: Random,
    visits: number,
  ) {
    this.spot = space.start;
    const guardedValues = sum(space.guarded.map((parameter) => at(space.parameters, parameter).values.length));
    this.triesDirectlyFirst = visits * guardedValues > MOST_TRIES;
  }

  /** False if no run can make the call; the walk then stays where it is. */
  visit(target: Target): boolean {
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
