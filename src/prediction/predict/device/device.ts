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
import type { Price, Quantity } from "./price.js";
import { Pricing } from "./pricing.js";
import { IDLE_STATE, type StatelessOptions, statelessConfiguration, withOneState } from "./stateless.js";

/** A position with its price. A device has one such object for each position. */
export interface PricedState extends Position {
  id: number;
  power: Price;
}

/** A call or an interrupt, from one stay. */
export interface PricedTransition {
  transition: Transition;
  to: PricedState;
  duration: Price;
  energy: Price;
  /** For an interrupt. */
  timeout?: Price;
}

/** A peripheral's automaton with its prices. Each price is worked out once. */
export class Device {
  readonly automaton: Automaton;
  readonly model: Model;
  /** Its model has no automaton of its own. */
  readonly isStateless: boolean;
  private readonly pricings = new Map<string, Pricing>();
  private readonly stays = new Map<string, PricedState>();
  private readonly moves = new Map<string, PricedTransition>();
  private readonly interrupts = new Map<PricedState, PricedTransition | undefined>();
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

  start(): PricedState {
    return this.stayAt(
      this.isStateless ? { state: IDLE_STATE, parameters: new Map() } : initialPosition(this.automaton),
    );
  }

  /** `value` is as the automaton's file would spell it. */
  withParameter({ state, parameters }: PricedState, name: string, value: Value): PricedState {
    return this.stayAt({ state, parameters: new Map(parameters).set(name, normalise(this.automaton, name, value)) });
  }

  /** A call that the automaton forbids is an error. */
  move(from: PricedState, transition: Transition, args: Value[]): PricedTransition {
    return cached(this.moves, JSON.stringify([from.id, transition.name, args]), () => {
      const to = this.isStateless ? from : this.stayAt(step(this.automaton, from, { call: transition.name, args }));
      const configuration = this.isStateless
        ? statelessConfiguration(transition, args)
        : callConfiguration(this.automaton, from, transition, args);
      const price = (quantity: Quantity): Price => this.pricing(transition.name, quantity).at(configuration);
      const timeout = transition.interrupt && price(TIMEOUT);
      return { transition, to, duration: price(DURATION), energy: price(ENERGY), timeout };
    });
  }

  /** The stay without the parameters that a call overwrites unread. Stays that differ only in those share its price. */
  before(stay: PricedState, transition: Transition): PricedState {
    const lost = cached(this.overwritten, transition, () => this.overwrittenUnread(transition));
    if (lost.length === 0 || this.interruptIn(stay)) return stay;
    const parameters = new Map([...stay.parameters].filter(([name]) => !lost.includes(name)));
    return this.stayAt({ state: stay.state, parameters });
  }

  /** The interrupt that fires first in a stay. */
  interruptIn(stay: PricedState): PricedTransition | undefined {
    return cached(this.interrupts, stay, () => {
      const moves = interruptsAt(this.automaton, stay).map((transition) => this.move(stay, transition, []));
      const timed = moves.filter(({ timeout }) => timeout?.model);
      if (moves.length > 0 && timed.length === 0) {
        const name = moves[0]?.transition.name;
        throw new WattomataError(`the model does not say when the interrupt ${name} ends the state ${stay.state}`, {
          nextStep: `Measure ${name}, or give it a timeout in the automaton.`,
        });
      }
      return timed.sort((a, b) => (a.timeout?.value ?? 0) - (b.timeout?.value ?? 0))[0];
    });
  }

  private stayAt({ state, parameters }: Position): PricedState {
    const values = Array.from(this.automaton.parameters.keys(), (name) => parameters.get(name));
    return cached(this.stays, JSON.stringify([state, values]), () => ({
      id: this.stays.size,
      state,
      parameters,
      power: this.pricing(state, POWER).at(parameters),
    }));
  }

  private pricing(subject: string, quantity: Quantity): Pricing {
    return cached(
      this.pricings,
      `${quantity} ${subject}`,
      () => new Pricing(this.name, this.model, subject, quantity, this.options),
    );
  }

  /** The parameters that a call's arguments set, and whose earlier values count neither for its guard nor for its cost. */
  private overwrittenUnread({ name, guard, arguments: args }: Transition): string[] {
    const [energy, duration] = [this.pricing(name, ENERGY), this.pricing(name, DURATION)];
    // A call without an energy costs the power of the stay that it starts in.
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
