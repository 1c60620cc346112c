import { at } from "../../core/arrays.js";
import type { Random } from "../../core/random.js";
import type { Value } from "../../core/values.js";
import type { Automaton, Call, Position } from "../automaton/types.js";
import { coverSteps } from "./cover.js";
import { Goals } from "./goals.js";
import { randomSteps } from "./random-walk.js";
import type { TargetCall, WalkStep } from "./route.js";
import { callOf, type Move, type SearchNode, type SearchSpace, searchSpaceOf } from "./space.js";
import { Tour } from "./tour.js";
import type { Plan } from "./types.js";
import { endingInStableStates, movesIn, runsOf } from "./walk.js";

const RANDOM_CANDIDATES = 2000;

/** A call in a configuration that some run can reach. */
export interface ReachableCall {
  before: Position;
  call: Call;
  after: Position;
}

/** A candidate to be measured. Only `parameters` need to be as it has them. */
export interface SampleRequest {
  candidate: ReachableCall;
  parameters: readonly string[];
}

/** Plans a round of measurements that targets chosen configurations. */
export class TargetedPlanner {
  readonly candidates: ReachableCall[] = [];
  private readonly space: SearchSpace;
  private readonly moves = new Map<ReachableCall, [from: SearchNode, move: Move, to: SearchNode]>();

  constructor(
    automaton: Automaton,
    private readonly random: Random,
    shrink?: boolean,
  ) {
    const space = searchSpaceOf(automaton, shrink);
    this.space = space;
    const steps: WalkStep[] = [
      ...coverSteps(new Goals(space), random),
      "reset",
      ...randomSteps(space, RANDOM_CANDIDATES, random),
    ];
    for (const [from, move, to] of movesIn(space, space.start, steps)) {
      const candidate = { before: this.positionOf(from), call: callOf(move), after: this.positionOf(to) };
      this.candidates.push(candidate);
      this.moves.set(candidate, [from, move, to]);
    }
  }

  /** A walk that makes the requested calls in a random order, and stops once it has made `maxCalls` calls. */
  plan(requests: readonly SampleRequest[], maxCalls: number): Plan {
    const { space, random } = this;
    const tour = new Tour(space, random);
    for (const request of random.shuffled(requests)) {
      if (tour.steps.length >= maxCalls) break;
      tour.visit(this.targetOf(request));
    }
    return { runs: runsOf(endingInStableStates(space, tour.steps)) };
  }

  private targetOf({ candidate, parameters }: SampleRequest): TargetCall {
    const [from, { action, picks }, to] = this.moves.get(candidate) as [SearchNode, Move, SearchNode];
    const levels = [...to.levels.entries()].filter(([index]) =>
      parameters.includes(at(this.space.parameters, index).name),
    );
    return { action, state: from.state, levels: new Map(levels), picks: new Map(picks.entries()) };
  }

  private positionOf({ state, levels }: SearchNode): Position {
    const parameters = new Map<string, Value>();
    for (const [index, { name, normalised }] of this.space.parameters.entries()) {
      const value = normalised[at(levels, index)];
      if (value !== undefined) parameters.set(name, value);
    }
    return { state: at([...this.space.automaton.states.keys()], state), parameters };
  }
}
