import { guardHolds, initialPosition, normalise, step } from "../../automaton/step.js";
import type { Automaton, Position, Transition } from "../../automaton/types.js";
import { cached } from "../../core/cached.js";
import { WattomataError } from "../../core/errors.js";
import type { Configuration, Value } from "../../core/values.js";
import { callConfiguration } from "../../dataset/call-parameters.js";
import { DURATION, ENERGY, POWER, TIMEOUT } from "../../dataset/types.js";
import { findAttribute, type PredictOptions, predictAttribute } from "../../model/predict.js";
import type { AttributeModel, Model } from "../../model/types.js";
import type { Price, Quantity } from "./price.js";
import { halfWidth, type Scatter, scatterOf } from "./scatter.js";

/** A position with its price. A device has one such object for each position. */
export interface Stay extends Position {
  id: number;
  power: Price;
}

/** A call or an interrupt, from one stay. */
export interface Move {
  transition: Transition;
  to: Stay;
  duration: Price;
  energy: Price;
  /** For an interrupt. */
  timeout?: Price;
}

function keyOf(names: string[], configuration: Configuration): string {
  return JSON.stringify([names, [...configuration].sort(([a], [b]) => (a < b ? -1 : 1))]);
}

/** A peripheral's automaton with its prices. Each price is worked out once. */
export class Device {
  readonly automaton: Automaton;
  private readonly prices = new Map<string, Price>();
  private readonly stays = new Map<string, Stay>();
  private readonly moves = new Map<string, Move>();
  private readonly interrupts = new Map<Stay, Move | undefined>();
  private readonly scatters = new Map<AttributeModel, Scatter | undefined>();

  constructor(
    readonly name: string,
    readonly model: Model,
    readonly options: PredictOptions,
  ) {
    if (!model.automaton) {
      throw new WattomataError(`the model of ${name} has no automaton, so it cannot run a workload`, {
        nextStep: "Use the model of a measurement, an energy model from dfatool, or a .dfa with prices.",
      });
    }
    this.automaton = model.automaton;
  }

  start(): Stay {
    return this.stayAt(initialPosition(this.automaton));
  }

  /** `value` is as the automaton's file would spell it. */
  withParameter({ state, parameters }: Stay, name: string, value: Value): Stay {
    return this.stayAt({ state, parameters: new Map(parameters).set(name, normalise(this.automaton, name, value)) });
  }

  /** A call that the automaton forbids is an error. */
  move(from: Stay, transition: Transition, args: Value[]): Move {
    return cached(this.moves, JSON.stringify([from.id, transition.name, args]), () => {
      const to = this.stayAt(step(this.automaton, from, { call: transition.name, args }));
      const configuration = callConfiguration(this.automaton, from, transition, args);
      const price = (quantity: Quantity): Price => this.price(transition.name, quantity, configuration);
      const timeout = transition.interrupt && price(TIMEOUT);
      return { transition, to, duration: price(DURATION), energy: price(ENERGY), timeout };
    });
  }

  /** The interrupt that fires first in a stay. */
  interruptIn(stay: Stay): Move | undefined {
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

  scatter(attribute: AttributeModel): Scatter | undefined {
    return cached(this.scatters, attribute, () => scatterOf(attribute, this.options));
  }

  private stayAt({ state, parameters }: Position): Stay {
    return cached(this.stays, keyOf([state], parameters), () => ({
      id: this.stays.size,
      state,
      parameters,
      power: this.price(state, POWER, parameters),
    }));
  }

  private leavesOut(subject: string, quantity: Quantity): boolean {
    const isOwnCost = quantity === DURATION || quantity === ENERGY;
    const isInterrupt = this.automaton.transitions.get(subject)?.interrupt !== undefined;
    return isOwnCost && isInterrupt && this.model.provenance.origin === "dfatool";
  }

  private price(subject: string, quantity: Quantity, configuration: Configuration): Price {
    return cached(this.prices, keyOf([subject, quantity], configuration), () => {
      const unpriced: Price = {
        kind: "price",
        device: this.name,
        subject,
        quantity,
        configuration,
        value: 0,
        noise: 0,
      };
      const model = findAttribute(this.model, subject, quantity, quantity === POWER ? "state" : "transition");
      if (this.leavesOut(subject, quantity)) {
        return { ...unpriced, leftOut: model ? predictAttribute(model, configuration).value : 0 };
      }
      if (!model) return unpriced;
      const predicted = predictAttribute(model, configuration, this.options);
      if (!Number.isFinite(predicted.value)) return { ...unpriced, model, undefinedHere: true };
      const scatter = this.scatter(model);
      const noise = scatter ? scatter.noise * halfWidth(predicted) : (model.reportedError?.rmsd ?? 0);
      return { ...unpriced, model, value: predicted.value, noise };
    });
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
