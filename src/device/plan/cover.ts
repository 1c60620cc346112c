import { at } from "../../core/arrays.js";
import type { Random } from "../../core/random.js";
import { sum } from "../../core/statistics.js";
import type { Goals } from "./goals.js";
import { type FreePick, routeTo, type WalkStep } from "./route.js";
import { type Action, follow, type Move, type SearchNode } from "./space.js";
import { StateRoutes } from "./state-routes.js";
import { UncoveredGoals } from "./uncovered-goals.js";
import { movesIn, nodeAfter } from "./walk.js";

const LOOK_AHEAD = 3;
const BEAM_WIDTH = 3;
/** Routes to this many uncovered goals are compared when the beam search finds none. */
const CANDIDATE_ROUTES = 4;
/** A small automaton is walked several times, until about this many steps are spent, and the shortest walk is kept. */
const STEP_BUDGET = 600;
const MAX_WALKS = 16;

/** Some steps from where the walk stands. */
interface Path {
  steps: WalkStep[];
  end: SearchNode;
  covered: Array<[Action, number[]]>;
  gain: number;
}

/** Greedy pairwise covering (Cohen et al., AETG, 1997) along a walk, with a beam search for the next few steps. */
class CoverWalk {
  readonly steps: WalkStep[] = [];
  private readonly uncovered: UncoveredGoals;
  private readonly stateRoutes: StateRoutes;
  private node: SearchNode;

  constructor(
    private readonly goals: Goals,
    private readonly random: Random,
  ) {
    this.uncovered = new UncoveredGoals(goals);
    this.stateRoutes = new StateRoutes(goals.space);
    this.node = goals.space.start;
    while (this.uncovered.count > 0) this.take(this.beamSearch() ?? this.routeToUncovered());
  }

  private take(steps: readonly WalkStep[]): void {
    for (const [from, move, to] of movesIn(this.goals.space, this.node, steps)) {
      this.uncovered.cover(move.action, this.goals.cellsOf(from, move, to));
    }
    for (const step of steps) this.node = nodeAfter(this.goals.space, this.node, step);
    this.steps.push(...steps);
  }

  /** The action with good arguments, found one axis at a time. */
  private bestMove(from: SearchNode, action: Action): Move {
    const levels = from.levels.slice();
    for (const [parameter, level] of action.constants) levels[parameter] = level;
    const picks = action.axes.map(() => 0);
    for (let sweep = 0; sweep < Math.min(2, picks.length); sweep++) {
      for (const [axis, { choices }] of action.axes.entries()) {
        picks[axis] = this.uncovered.bestPick(action, axis, levels, this.random.below(choices.length));
        for (const [parameter, level] of at(choices, at(picks, axis)).settings) levels[parameter] = level;
      }
    }
    return { action, picks };
  }

  /** The path made one step longer in each way, with what is then left to gain where it ends. */
  private extensions(path: Path): Array<Path & { heuristic: number }> {
    const { space } = this.goals;
    const undo = path.covered.map(([action, cells]) => this.uncovered.cover(action, cells));
    const longer = [{ ...path, steps: [...path.steps, "reset" as WalkStep], end: space.start, heuristic: 0 }];
    for (const action of at(space.actionsFrom, path.end.state)) {
      const move = this.bestMove(path.end, action);
      const end = follow(space, path.end, move);
      if (!end) continue;
      const cells = this.goals.cellsOf(path.end, move, end);
      const gain = path.gain + this.uncovered.countAmong(cells);
      longer.push({
        steps: [...path.steps, move],
        end,
        covered: [...path.covered, [action, cells]],
        gain,
        heuristic: this.uncovered.heuristicOf(end.levels),
      });
    }
    for (const restore of undo) restore();
    return longer;
  }

  private beamSearch(): WalkStep[] | undefined {
    let beam: Path[] = [{ steps: [], end: this.node, covered: [], gain: 0 }];
    let best: Path | undefined;
    for (let depth = 1; depth <= LOOK_AHEAD; depth++) {
      const paths = this.random.shuffled(beam.flatMap((path) => this.extensions(path)));
      for (const path of paths) if (path.gain / depth > (best ? best.gain / best.steps.length : 0)) best = path;
      paths.sort((a, b) => b.gain + b.heuristic - a.gain - a.heuristic);
      // The best path into each state stays, since another state's calls may be worth the detour.
      const states = new Set<number>();
      beam = paths.filter(({ end }, rank) => states.size < states.add(end.state).size || rank < BEAM_WIDTH);
    }
    return best?.steps;
  }

  private routeToUncovered(): WalkStep[] {
    const { goals, uncovered, random, node } = this;
    const cells = uncovered.list();
    const freePick: FreePick = ({ levels }, action, axis) => uncovered.bestPick(action, axis, levels, 0);
    const routes = Array.from({ length: CANDIDATE_ROUTES }, () => {
      const target = goals.targetOf(random.pick(cells));
      const steps =
        this.stateRoutes.routeTo(node, target, freePick) ??
        (routeTo(goals.space, node, target, freePick) as WalkStep[]);
      const covered = new Set([...movesIn(goals.space, node, steps)].flatMap((move) => goals.cellsOf(...move)));
      return { steps, rate: uncovered.countAmong([...covered]) / steps.length };
    });
    return routes.reduce((best, route) => (route.rate > best.rate ? route : best)).steps;
  }
}

/** A walk that takes every reachable edge and argument value, and each call with every reachable pair of values. */
export function coverSteps(goals: Goals, random: Random): WalkStep[] {
  let best = new CoverWalk(goals, random).steps;
  for (let walks = 2; walks <= Math.min(MAX_WALKS, STEP_BUDGET / best.length); walks++) {
    const { steps } = new CoverWalk(goals, random);
    if (steps.length < best.length) best = steps;
  }
  return best;
}

/** No walk is shorter than this, since a call covers one cell of each of its tables. */
export function minCoverCalls(goals: Goals): number {
  const largestTable = (action: Action): number => {
    const block = goals.reachable.subarray(goals.blockOf(action));
    return goals.pairs.reduce((max, { offset, size }) => Math.max(max, sum(block.subarray(offset, offset + size))), 0);
  };
  return sum(goals.space.actions.map(largestTable));
}

/** What the time to plan grows with: the walk scores each argument value at each call. */
export function coverEvaluations(goals: Goals): number {
  return (
    minCoverCalls(goals) * sum(goals.space.actions.flatMap(({ axes }) => axes.map(({ choices }) => choices.length)))
  );
}

/** What the time to plan also grows with: each edge is taken, and the walk then tries all calls that are allowed. */
export function coverBranches({ space }: Goals): number {
  return sum(space.actionsFrom.map(({ length }) => length * length));
}
