import { at } from "../../../core/arrays.js";
import { FUNCTIONS } from "../../../core/formula/functions.js";
import { extent } from "../../../core/statistics.js";
import type { Lookup } from "../../../model/evaluate.js";
import { LARGEST } from "./slots.js";

/** What a formula reads. */
export interface Inputs {
  parameters: Lookup;
  parts: readonly number[];
}

/** An `int32_t` expression whose value is that number over 2 to the power of `shift`. */
export interface FixedPointTerm {
  operands: readonly FixedPointTerm[];
  spell(...operands: string[]): string;
  emulate(inputs: Inputs, operands: number[]): number;
  shift: number;
  /** At each sample. */
  values: number[];
  /** The largest of them. If all are 0, what it may be on the device. */
  size: number;
}

/** The largest sampled value gets 28 bits, which leaves room for values up to eight times as large. */
const BITS = 28;
/** How far the helpers shift to the left. */
const MAX_LIFT = 30;
/** For what should always be 0. Any other value overflows, and so is not lost quietly. */
const FINEST_SHIFT = 200;

function quantised(value: number, shift: number): number {
  const whole = Math.sign(value) * Math.round(Math.abs(value) * 2 ** shift);
  return Math.abs(whole) < LARGEST ? whole / 2 ** shift : Number.NaN;
}

function largest(values: readonly number[]): number {
  return extent([0, ...values.filter(Number.isFinite).map(Math.abs)])[1];
}

function shiftFor(size: number, bits = BITS): number {
  return size > 0 ? bits - Math.ceil(Math.log2(size)) : FINEST_SHIFT;
}

const choose = (test: number, a: number, b: number): number => (Number.isNaN(test) ? test : test > 0 ? a : b);

/** The operations of fixed point. Each result's scale comes from its values at the samples. */
export class Terms {
  constructor(private readonly samples: readonly Inputs[]) {}

  constant(value: number): FixedPointTerm {
    if (!Number.isFinite(value)) return this.whole("@@NONE", () => Number.NaN, 0);
    const shift = shiftFor(Math.abs(value), 30);
    const held = quantised(value, shift);
    return { ...this.whole(String(held * 2 ** shift), () => held, 0), shift };
  }

  /** `usual` is its size where no sample tells it. */
  whole(code: string, read: (inputs: Inputs) => number, usual: number): FixedPointTerm {
    const values = this.samples.map(read);
    return { operands: [], spell: () => code, emulate: read, shift: 0, values, size: largest(values) || usual };
  }

  add(a: FixedPointTerm, b: FixedPointTerm): FixedPointTerm {
    const maxShift = Math.min(a.shift, b.shift) + MAX_LIFT;
    return this.derived(
      "add",
      [a, b],
      (x, y) => x + y,
      (shift) => [a.shift - shift, b.shift - shift],
      (best) => Math.min(best, maxShift),
    );
  }

  mul(a: FixedPointTerm, b: FixedPointTerm, fixedShift?: number): FixedPointTerm {
    return this.derived(
      "mul",
      [a, b],
      (x, y) => x * y,
      (shift) => [a.shift + b.shift - shift],
      (best) => fixedShift ?? best,
    );
  }

  div(small: FixedPointTerm, b: FixedPointTerm): FixedPointTerm {
    const a = this.rescaled(small, Math.max(small.shift, shiftFor(small.size)));
    return this.derived(
      "div",
      [a, b],
      (x, y) => x / y,
      (shift) => [a.shift - b.shift - shift],
    );
  }

  floorDiv(small: FixedPointTerm, b: FixedPointTerm): FixedPointTerm {
    const a = this.rescaled(small, Math.max(small.shift, b.shift - MAX_LIFT));
    return this.derived(
      "floor_div",
      [a, b],
      (x, y) => Math.floor(x / y),
      (shift) => [a.shift - b.shift - shift],
      (best) => Math.min(best, 0),
    );
  }

  floor(a: FixedPointTerm): FixedPointTerm {
    return a.shift <= 0 ? a : this.floorDiv(a, this.constant(1));
  }

  log2(a: FixedPointTerm): FixedPointTerm {
    return this.derived("log2", [a], Math.log2, (shift) => [a.shift, shift]);
  }

  exp2(a: FixedPointTerm): FixedPointTerm {
    return this.derived(
      "exp2",
      [a],
      (x) => 2 ** x,
      (shift) => [a.shift, shift],
    );
  }

  bits(a: FixedPointTerm): FixedPointTerm {
    return this.onWholes("bits", [this.floor(a)], FUNCTIONS.bits_set.apply);
  }

  bitwise(name: "and" | "or" | "xor", a: FixedPointTerm, b: FixedPointTerm): FixedPointTerm {
    return this.onWholes(name, [a, b], (x, y) => ({ and: x & y, or: x | y, xor: x ^ y })[name]);
  }

  /** `a` where `test` is above 0, and else `b`. The side that is not taken may overflow. */
  select(test: FixedPointTerm, a: FixedPointTerm, b: FixedPointTerm): FixedPointTerm {
    const taken = largest(this.valuesOf([test, a, b], choose));
    const shift = shiftFor(taken || Math.max(a.size, b.size));
    return this.derived(
      "select",
      [test, this.rescaled(a, shift), this.rescaled(b, shift)],
      choose,
      () => [],
      () => shift,
    );
  }

  private onWholes(
    helper: string,
    operands: FixedPointTerm[],
    operate: (...values: number[]) => number,
  ): FixedPointTerm {
    return this.derived(
      helper,
      operands.map((operand) => this.rescaled(operand, 0)),
      (...values) => (values.some(Number.isNaN) ? Number.NaN : operate(...values)),
      () => [],
      () => 0,
    );
  }

  private rescaled(a: FixedPointTerm, shift: number): FixedPointTerm {
    if (shift === a.shift) return a;
    return this.derived(
      "rescale",
      [a],
      Number,
      () => [a.shift - shift],
      () => shift,
    );
  }

  private valuesOf(operands: FixedPointTerm[], operate: (...values: number[]) => number): number[] {
    return this.samples.map((_, sample) => operate(...operands.map(({ values }) => at(values, sample))));
  }

  /** A call of `helper` with the operands, and then the numbers that `shifts` gives for the result's shift. */
  private derived(
    helper: string,
    operands: FixedPointTerm[],
    operate: (...values: number[]) => number,
    shifts: (shift: number) => number[],
    adjust = (best: number): number => best,
  ): FixedPointTerm {
    const exact = this.valuesOf(operands, operate);
    const size = largest(exact) || largest([operate(...operands.map((operand) => operand.size))]);
    const shift = adjust(shiftFor(size));
    return {
      operands,
      spell: (...codes) => `@${helper}(${[...codes, ...shifts(shift)].join(", ")})`,
      emulate: (_, values) => quantised(operate(...values), shift),
      shift,
      values: exact.map((value) => quantised(value, shift)),
      size,
    };
  }
}
