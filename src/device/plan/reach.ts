import { at } from "../../core/arrays.js";
import {
  type Action,
  type ArgumentAxis,
  allPicks,
  combinations,
  follow,
  type Move,
  parametersSetBy,
  type SearchNode,
  type SearchSpace,
} from "./space.js";

/** Tells apart the nodes that differ in their state or in one of `parameters`. */
export function nodeKey({ state, levels }: SearchNode, parameters: readonly number[]): string {
  let key = String(state);
  for (const parameter of parameters) key += `,${levels[parameter]}`;
  return key;
}

/** Whether the choice on an axis can matter to a guard or to one of `parameters`. */
export function isRelevant(axis: ArgumentAxis, parameters: readonly number[]): boolean {
  return axis.guarded || axis.parameters.some((parameter) => parameters.includes(parameter));
}

/**
 * Shows `visit` every move that can be reached, as far as the state and the `watched` parameters can tell moves apart.
 * Only guards read parameters, so all parameters that are neither watched nor guarded can be ignored.
 */
export function explore(
  space: SearchSpace,
  watched: readonly number[],
  countSteps: (steps: number) => void,
  visit: (from: SearchNode, move: Move, to: SearchNode) => void,
): void {
  const kept = [...watched, ...space.guarded];
  const options = space.actions.map((action: Action) => {
    const overwritten = action.transition.guard ? [] : parametersSetBy(action);
    const lists = action.axes.map((axis) => (isRelevant(axis, kept) ? allPicks(axis) : [0]));
    const count = lists.reduce((product, list) => product * list.length, 1);
    return {
      lists,
      count,
      surviving: kept.filter((parameter) => !overwritten.includes(parameter)),
      tried: new Set<string>(),
    };
  });
  const nodes = [space.start];
  const seen = new Set([nodeKey(space.start, kept)]);
  for (let next = 0; next < nodes.length; next++) {
    const from = at(nodes, next);
    for (const action of at(space.actionsFrom, from.state)) {
      const { lists, count, surviving, tried } = at(options, action.index);
      // Nodes that differ only in what the action overwrites lead to the same places.
      if (tried.size === tried.add(nodeKey(from, surviving)).size) continue;
      countSteps(count);
      for (const picks of combinations(lists)) {
        const move = { action, picks };
        const to = follow(space, from, move);
        if (!to) continue;
        visit(from, move, to);
        if (seen.size < seen.add(nodeKey(to, kept)).size) nodes.push(to);
      }
    }
  }
}
