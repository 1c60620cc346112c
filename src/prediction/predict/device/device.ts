import { cached } from "../../../core/cached.js";
import { WattomataError } from "../../../core/errors.js";
import { namesIn } from "../../../core/formula/walk.js";
import type { Value } from "../../../core/values.js";
import { guardHolds, initialPosition, normalise, step } from "../../../device/automaton/step.js";
import type { Automaton, Position, Transition } from "../../../device/automaton/types.js";
import { callConfiguration, nameBefore } from "../../../model/dataset/call-parameters.js";
import { DURATION, ENERGY, POWER, TIMEOUT } from "../../../model/dataset/types.js";
import type { PredictOptions } from "../../../model/predict.js";
import type { Model } from "../../../model/types.js";
import type { CostEstimate, Quantity } from "./estimate.js";
import { CostEstimator } from "./estimator.js";
import { IDLE_STATE, type StatelessOptions, statelessConfiguration, withOneState } from "./stateless.js";

/** A state with its parameters and its power. A device has one such object for each. */
export interface DeviceState extends Position {
  id: number;
  power: CostEstimate;
}

/** A call or an interrupt from one state, with its costs. */
export interface DeviceTransition {
  transition: Transition;
  to: DeviceState;
  duration: CostEstimate;
  energy: CostEstimate;
  /** For an interrupt. */
  timeout?: CostEstimate;
}

/** A peripheral's automaton with its costs. Each is estimated once. */
export class Device {
  readonly automaton: Automaton;
  readonly model: Model;
  /** Its model has no automaton of its own. */
  readonly isStateless: boolean;
  private readonly estimators = new Map<string, CostEstimator>();
  private readonly deviceStates = new Map<string, DeviceState>();
  private readonly moves = new Map<string, DeviceTransition>();
  private readonly interrupts = new Map<DeviceState, DeviceTransition | undefined>();
  private readonly overwritten = new Map<Transition, string[]>();

  constructor(
    readonly name: string,
    model: Model,
    private readonly options: PredictOptions & StatelessOptions,
  ) {
    this.isStateless = !model.automaton;
    this.model = model.automaton ? model : withOneState(model, options);
    this.automaton = this.model.automaton as Automaton;
  }

  start(): DeviceState {
    return this.stateAt(
      this.isStateless ? { state: IDLE_STATE, parameters: new Map() } : initialPosition(this.automaton),
    );
  }

  /** `value` is as the automaton's file would spell it. */
  withParameter({ state, parameters }: DeviceState, name: string, value: Value): DeviceState {
    return this.stateAt({ state, parameters: new Map(parameters).set(name, normalise(this.automaton, name, value)) });
  }

  /** A call that the automaton forbids is an error. */
  move(from: DeviceState, transition: Transition, args: Value[]): DeviceTransition {
    return cached(this.moves, JSON.stringify([from.id, transition.name, args]), () => {
      const to = this.isStateless ? from : this.stateAt(step(this.automaton, from, { call: transition.name, args }));
      const configuration = this.isStateless
        ? statelessConfiguration(transition, args)
        : callConfiguration(this.automaton, from, transition, args);
      const estimate = (quantity: Quantity): CostEstimate =>
        this.estimator(transition.name, quantity).at(configuration);
      const timeout = transition.interrupt && estimate(TIMEOUT);
      return { transition, to, duration: estimate(DURATION), energy: estimate(ENERGY), timeout };
    });
  }

  /** The state without the parameters that a call overwrites unread. States that differ only in those share its cost. */
  before(current: DeviceState, transition: Transition): DeviceState {
    const lost = cached(this.overwritten, transition, () => this.overwrittenUnread(transition));
    if (lost.length === 0 || this.interruptIn(current)) return current;
    const parameters = new Map([...current.parameters].filter(([name]) => !lost.includes(name)));
    return this.stateAt({ state: current.state, parameters });
  }

  /** The interrupt that fires first in a state. */
  interruptIn(current: DeviceState): DeviceTransition | undefined {
    return cached(this.interrupts, current, () => {
      const moves = interruptsAt(this.automaton, current).map((transition) => this.move(current, transition, []));
      const timed = moves.filter(({ timeout }) => timeout?.model);
      if (moves.length > 0 && timed.length === 0) {
        const name = moves[0]?.transition.name;
        throw new WattomataError(`the model does not say when the interrupt ${name} ends the state ${current.state}`, {
          nextStep: `Measure ${name}, or give it a timeout in the automaton.`,
        });
      }
      return timed.sort((a, b) => (a.timeout?.value ?? 0) - (b.timeout?.value ?? 0))[0];
    });
  }

  private stateAt({ state, parameters }: Position): DeviceState {
    const values = Array.from(this.automaton.parameters.keys(), (name) => parameters.get(name));
    return cached(this.deviceStates, JSON.stringify([state, values]), () => ({
      id: this.deviceStates.size,
      state,
      parameters,
      power: this.estimator(state, POWER).at(parameters),
    }));
  }

  private estimator(subject: string, quantity: Quantity): CostEstimator {
    return cached(
      this.estimators,
      `${quantity} ${subject}`,
      () => new CostEstimator(this.name, this.model, subject, quantity, this.options),
    );
  }

  /** The parameters that a call's arguments set, and whose earlier values count neither for its guard nor for its cost. */
  private overwrittenUnread({ name, guard, arguments: args }: Transition): string[] {
    const [energy, duration] = [this.estimator(name, ENERGY), this.estimator(name, DURATION)];
    // A call without an energy costs the power of the state that it starts in.
    if (!energy.attribute) return [];
    const isRead = (parameter: string): boolean =>
      [...energy.reads, ...duration.reads].includes(nameBefore(parameter)) ||
      (guard !== undefined && namesIn(guard).includes(parameter));
    return args.flatMap(({ parameter }) => (parameter === undefined || isRead(parameter) ? [] : parameter));
  }
}

/** The interrupts that can fire at a position. */
function interruptsAt(automaton: Automaton, { state, parameters }: Position): Transition[] {
  return [...automaton.transitions.values()].filter(
    (transition) =>
      transition.interrupt &&
      transition.edges.has(state) &&
      guardHolds(automaton, transition, [], (name) => parameters.get(name)),
  );
}
