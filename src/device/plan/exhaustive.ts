import { sum } from "../../core/statistics.js";
import { transitionNamed } from "../automaton/step.js";
import { checkPlanSize, searchBudget } from "./limits.js";
import { isRelevant, nodeKey } from "./reach.js";
import type { WalkStep } from "./route.js";
import { type Action, allPicks, combinations, follow, type Move, type SearchNode, type SearchSpace } from "./space.js";

const END_OF_RUN = "$";

/** How far a run has come: its length, and the rest of each filter that it still matches. */
interface Prefix {
  length: number;
  filters: ReadonlyArray<readonly string[]>;
}

interface Size {
  runs: number;
  calls: number;
}

/** dfatool's runs: all sequences of exactly `depth` + 1 calls, with every combination of arguments. */
export class Enumeration {
  private readonly first: Prefix;
  private readonly sizes = new Map<string, Size>();
  private readonly countSteps: (steps: number) => void;

  constructor(
    private readonly space: SearchSpace,
    private readonly depth: number,
    filters: ReadonlyArray<readonly string[]> = [[]],
  ) {
    for (const name of filters.flat()) if (name !== END_OF_RUN) transitionNamed(space.automaton, name);
    this.countSteps = searchBudget(space);
    this.first = { length: 0, filters };
  }

  /** Each run's steps. They are counted first, and refused if `repeat` times their calls are more than `maxCalls`. */
  runs(repeat: number, maxCalls: number): WalkStep[][] {
    const { calls } = this.sizeFrom(this.space.start, this.first);
    checkPlanSize(
      repeat * calls,
      maxCalls,
      "Lower --depth or --repeat, use --shrink, --trace-filter or --strategy cover",
    );
    return [...this.runsFrom(this.space.start, this.first, ["reset"])];
  }

  private endsAt({ length, filters }: Prefix): boolean {
    return filters.some((rest) => rest[0] === END_OF_RUN || (length === this.depth + 1 && !rest.includes(END_OF_RUN)));
  }

  private prefixAfter({ length, filters }: Prefix, { transition }: Action): Prefix | undefined {
    const matching = filters
      .filter(
        (rest) =>
          (rest[0] ?? transition.name) === transition.name && (length <= this.depth || rest.includes(END_OF_RUN)),
      )
      .map((rest) => rest.slice(1));
    return matching.length > 0 ? { length: length + 1, filters: matching } : undefined;
  }

  /** Counts without listing: moves that no guard can tell apart are followed once, and multiplied. */
  private sizeFrom(node: SearchNode, prefix: Prefix): Size {
    const { space } = this;
    const key = `${nodeKey(node, space.guarded)}|${JSON.stringify(prefix)}`;
    const known = this.sizes.get(key);
    if (known) return known;
    const parts: Size[] = this.endsAt(prefix) ? [{ runs: 1, calls: prefix.length }] : [];
    for (const action of space.actions) {
      const next = this.prefixAfter(prefix, action);
      if (!next) continue;
      const alike = action.axes.reduce(
        (count, axis) => count * (isRelevant(axis, space.guarded) ? 1 : axis.choices.length),
        1,
      );
      for (const picks of combinations(
        action.axes.map((axis) => (isRelevant(axis, space.guarded) ? allPicks(axis) : [0])),
      )) {
        this.countSteps(1);
        const to = follow(space, node, { action, picks });
        const size = to && this.sizeFrom(to, next);
        if (size?.runs) parts.push({ runs: alike * size.runs, calls: alike * size.calls });
      }
    }
    const size = { runs: sum(parts.map(({ runs }) => runs)), calls: sum(parts.map(({ calls }) => calls)) };
    this.sizes.set(key, size);
    return size;
  }

  private *runsFrom(node: SearchNode, prefix: Prefix, steps: WalkStep[]): Generator<WalkStep[]> {
    if (this.endsAt(prefix)) yield steps;
    for (const action of this.space.actions) {
      const next = this.prefixAfter(prefix, action);
      if (!next || !action.destinations.has(node.state)) continue;
      for (const picks of combinations(action.axes.map(allPicks))) {
        const move: Move = { action, picks };
        const to = follow(this.space, node, move);
        if (to && this.sizeFrom(to, next).runs > 0) yield* this.runsFrom(to, next, [...steps, move]);
        else if (to && !action.axes.some((axis) => isRelevant(axis, this.space.guarded))) break;
      }
    }
  }
}
