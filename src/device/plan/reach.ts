import { at } from "../../core/arrays.js";
import {
  type Action,
  type ArgumentAxis,
  allPicks,
  combinations,
  follow,
  type Move,
  parametersSetBy,
  type Space,
  type Spot,
} from "./space.js";

/** Tells apart the spots that differ in their state or in one of `parameters`. */
export function spotKey({ state, levels }: Spot, parameters: readonly number[]): string {
  let key = String(state);
  for (const parameter of parameters) key += `,${levels[parameter]}`;
  return key;
}

/** Whether the choice on an axis can matter to a guard or to one of `parameters`. */
export function matters(axis: ArgumentAxis, parameters: readonly number[]): boolean {
  return axis.guarded || axis.parameters.some((parameter) => parameters.includes(parameter));
}

/**
 * Shows `visit` every move that can be reached, as far as the state and the `watched` parameters can tell moves apart.
 * Only guards read parameters, so all parameters that are neither watched nor guarded can be ignored.
 */
export function explore(
  space: Space,
  watched: readonly number[],
  spend: (steps: number) => void,
  visit: (from: Spot, move: Move, to: Spot) => void,
): void {
  const kept = [...watched, ...space.guarded];
  const options = space.actions.map((action: Action) => {
    const overwritten = action.transition.guard ? [] : parametersSetBy(action);
    const lists = action.axes.map((axis) => (matters(axis, kept) ? allPicks(axis) : [0]));
    const count = lists.reduce((product, list) => product * list.length, 1);
    return {
      action,
      lists,
      count,
      surviving: kept.filter((parameter) => !overwritten.includes(parameter)),
      tried: new Set<string>(),
    };
  });
  const spots = [space.start];
  const seen = new Set([spotKey(space.start, kept)]);
  for (let next = 0; next < spots.length; next++) {
    const from = at(spots, next);
    for (const { action, lists, count, surviving, tried } of options) {
      if (action.destinations[from.state] === undefined) continue;
      // Spots that differ only in what the action overwrites lead to the same places.
      if (tried.size === tried.add(spotKey(from, surviving)).size) continue;
      spend(count);
      for (const picks of combinations(lists)) {
        const move = { action, picks };
        const to = follow(space, from, move);
        if (!to) continue;
        visit(from, move, to);
        if (seen.size < seen.add(spotKey(to, kept)).size) spots.push(to);
      }
    }
  }
}
