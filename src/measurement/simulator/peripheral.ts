import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import type { Random } from "../../core/random.js";
import type { Configuration, Value } from "../../core/values.js";
import {
  effectOf,
  initialPosition,
  normaliseArguments,
  returnedParameters,
  transitionNamed,
} from "../../device/automaton/step.js";
import type { Automaton, Call, DataSheetValue, Position } from "../../device/automaton/types.js";
import { priceAt, withInventedPrices } from "./truth.js";

export interface CallCost {
  duration_s: number;
  power_W: number;
  returned?: number;
}

const RETURN_VALUES = 4;

/** A device that costs what its automaton's prices say, with `jitter` from call to call. */
export class SimulatedPeripheral {
  private readonly truth: Automaton;
  private position: Position;

  constructor(
    automaton: Automaton,
    private readonly jitter: number,
    private readonly random: Random,
  ) {
    this.truth = withInventedPrices(automaton);
    this.position = initialPosition(this.truth);
  }

  get power_W(): number {
    const { state, parameters } = this.position;
    return this.price(`the power of ${state}`, this.truth.states.get(state)?.power, parameters);
  }

  reset(): void {
    this.position = initialPosition(this.truth);
  }

  /** How long the device stays in its state before it takes this interrupt. */
  timeoutOf({ call }: Call): number {
    return this.varied(
      this.price(`the timeout of ${call}`, transitionNamed(this.truth, call).timeout, this.position.parameters),
    );
  }

  take({ call, args }: Call): CallCost {
    const { truth, position } = this;
    const transition = transitionNamed(truth, call);
    const parameters = new Map([...position.parameters, ...effectOf(truth, transition, args)]);
    const returned = transition.returnValues.length > 0 ? this.random.below(RETURN_VALUES) : undefined;
    for (const { parameter, value } of returnedParameters(truth, transition, returned ?? 0))
      parameters.set(parameter, value);
    this.position = { state: transition.edges.get(position.state) ?? position.state, parameters };

    const values = normaliseArguments(truth, transition, args);
    const seen = new Map([
      ...transition.arguments.map(({ name }, index): [string, Value] => [name, at(values, index)]),
      ...parameters,
    ]);
    const duration_s = this.price(`the duration of ${call}`, transition.duration, seen, values);
    const energy_J = this.price(`the energy of ${call}`, transition.energy, seen, values);
    return {
      duration_s: this.varied(duration_s),
      power_W: duration_s > 0 ? this.varied(energy_J / duration_s) : 0,
      returned,
    };
  }

  private varied(value: number): number {
    return value * Math.max(0, 1 + this.jitter * this.random.normal());
  }

  private price(what: string, price: DataSheetValue | undefined, configuration: Configuration, args?: Value[]): number {
    const value = priceAt(price, configuration, args);
    if (value !== undefined && value >= 0) return value;
    throw new WattomataError(`the simulation cannot play ${what}: its price is ${value ?? "undefined"} here`, {
      nextStep: "Check its formula, and give it a static value for where a parameter is unset.",
    });
  }
}
