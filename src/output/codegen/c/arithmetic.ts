import type { Lookup } from "../../../model/evaluate.js";
import type { Helper } from "../body.js";
import type { Result, Routine } from "../types.js";
import type { Slot } from "./slots.js";

/** How a function's body spells what it reads. */
export interface Operands {
  parameter(name: string): string;
  call(routine: Routine): string;
}

export interface Compiled {
  /** Declarations that `code` reads. */
  steps: string[];
  /** An expression of the header's value type. `@` stands for the prefix of the header's names. */
  code: string;
  /** What the device gets, from the parameters and the parts' results. NaN stands for no value. */
  emulate(parameters: Lookup, parts: readonly number[]): number;
}

/** A value of an evaluator, as a factor of an energy. */
export interface EnergyFactor {
  code: string;
  routine: Routine;
}

/** Floating or fixed point. */
export interface Arithmetic {
  valueType: string;
  isFixed: boolean;
  /** A parameter's value, rounded down or up where it falls between two that the type holds. */
  literal(slot: Slot, value: number, round?: (value: number) => number): string;
  /** A routine's result is its value over 10 to this power. Undefined in floating point. */
  exponentOf(routine: Routine): number | undefined;
  compile(routine: Routine, result: Result, operands: Operands): Compiled;
  /** An `int64_t` expression for the product of the factors, an unsigned 32-bit count and a constant. */
  product(factors: EnergyFactor[], count: string | undefined, constant: number): string;
  /** The helper functions by name, each after those that it calls. */
  helpers: readonly Helper[];
}
