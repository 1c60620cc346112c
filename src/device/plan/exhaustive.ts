import { sum } from "../../core/statistics.js";
import { transitionNamed } from "../automaton/step.js";
import { checkPlanSize, searchBudget } from "./limits.js";
import { matters, spotKey } from "./reach.js";
import type { WalkStep } from "./route.js";
import { type Action, allPicks, combinations, follow, type Move, type Space, type Spot } from "./space.js";

const END_OF_RUN = "$";

/** How far a run has come: its length, and the rest of each filter that it still matches. */
interface Stage {
  length: number;
  filters: ReadonlyArray<readonly string[]>;
}

interface Size {
  runs: number;
  calls: number;
}

/** dfatool's runs: all sequences of exactly `depth` + 1 calls, with every combination of arguments. */
export class Enumeration {
  private readonly first: Stage;
  private readonly sizes = new Map<string, Size>();
  private readonly spend = searchBudget();

  constructor(
    private readonly space: Space,
    private readonly depth: number,
    filters: ReadonlyArray<readonly string[]> = [[]],
  ) {
    for (const name of filters.flat()) if (name !== END_OF_RUN) transitionNamed(space.automaton, name);
    this.first = { length: 0, filters };
  }

  /** Each run's steps. They are counted first, and refused if `repeat` times their calls are more than `mostCalls`. */
  runs(repeat: number, mostCalls: number): WalkStep[][] {
    const { calls } = this.sizeFrom(this.space.start, this.first);
    checkPlanSize(
      repeat * calls,
      mostCalls,
      "Lower --depth or --repeat, use --shrink, --trace-filter or --strategy cover",
    );
    return [...this.runsFrom(this.space.start, this.first, ["reset"])];
  }

  private endsAt({ length, filters }: Stage): boolean {
    return filters.some((rest) => rest[0] === END_OF_RUN || (length === this.depth + 1 && !rest.includes(END_OF_RUN)));
  }

  private stageAfter({ length, filters }: Stage, { transition }: Action): Stage | undefined {
    const matching = filters
      .filter(
        (rest) =>
          (rest[0] ?? transition.name) === transition.name && (length <= this.depth || rest.includes(END_OF_RUN)),
      )
      .map((rest) => rest.slice(1));
    return matching.length > 0 ? { length: length + 1, filters: matching } : undefined;
  }

  /** Counts without listing: moves that no guard can tell apart are followed once, and multiplied. */
  private sizeFrom(spot: Spot, stage: Stage): Size {
    const { space } = this;
    const key = `${spotKey(spot, space.guarded)}|${JSON.stringify(stage)}`;
    const known = this.sizes.get(key);
    if (known) return known;
    const parts: Size[] = this.endsAt(stage) ? [{ runs: 1, calls: stage.length }] : [];
    for (const action of space.actions) {
      const next = this.stageAfter(stage, action);
      if (!next) continue;
      const alike = action.axes.reduce(
        (count, axis) => count * (matters(axis, space.guarded) ? 1 : axis.choices.length),
        1,
      );
      for (const picks of combinations(
        action.axes.map((axis) => (matters(axis, space.guarded) ? allPicks(axis) : [0])),
      )) {
        this.spend(1);
        const to = follow(space, spot, { action, picks });
        const size = to && this.sizeFrom(to, next);
        if (size?.runs) parts.push({ runs: alike * size.runs, calls: alike * size.calls });
      }
    }
    const size = { runs: sum(parts.map(({ runs }) => runs)), calls: sum(parts.map(({ calls }) => calls)) };
    this.sizes.set(key, size);
    return size;
  }

  private *runsFrom(spot: Spot, stage: Stage, steps: WalkStep[]): Generator<WalkStep[]> {
    if (this.endsAt(stage)) yield steps;
    for (const action of this.space.actions) {
      const next = this.stageAfter(stage, action);
      if (!next || action.destinations[spot.state] === undefined) continue;
      for (const picks of combinations(action.axes.map(allPicks))) {
        const move: Move = { action, picks };
        const to = follow(this.space, spot, move);
        if (to && this.sizeFrom(to, next).runs > 0) yield* this.runsFrom(to, next, [...steps, move]);
        else if (to && !action.axes.some((axis) => matters(axis, this.space.guarded))) break;
      }
    }
  }
}
