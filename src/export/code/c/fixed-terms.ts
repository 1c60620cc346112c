import { at } from "../../../core/arrays.js";
import { extent } from "../../../core/statistics.js";
import { FUNCTIONS } from "../../../formula/functions.js";
import type { Lookup } from "../../../model/evaluate.js";
import { LARGEST } from "./slots.js";

/** What a formula reads. */
export interface Inputs {
  parameters: Lookup;
  parts: readonly number[];
}

/** An `int32_t` expression whose value is that number over 2 to the power of `shift`. */
export interface Term {
  code: string;
  shift: number;
  emulate(inputs: Inputs): number;
  /** At each sample. */
  values: number[];
}

/** The largest sampled value gets 28 bits, which leaves room for values up to eight times as large. */
const BITS = 28;
/** How far the helpers shift to the left. */
const MOST_LIFT = 30;

function quantised(value: number, shift: number): number {
  const whole = Math.sign(value) * Math.round(Math.abs(value) * 2 ** shift);
  return Math.abs(whole) < LARGEST ? whole / 2 ** shift : Number.NaN;
}

function shiftFor(values: readonly number[], bits = BITS): number {
  const [, largest] = extent(values.filter(Number.isFinite).map(Math.abs));
  return largest > 0 ? bits - Math.ceil(Math.log2(largest)) : 0;
}

/** The operations of fixed point. Each result's scale comes from its values at the samples. */
export class Terms {
  constructor(private readonly samples: readonly Inputs[]) {}

  constant(value: number): Term {
    if (!Number.isFinite(value)) return this.whole("@@NONE", () => Number.NaN);
    const shift = shiftFor([value], 30);
    const held = quantised(value, shift);
    return { code: String(held * 2 ** shift), shift, emulate: () => held, values: this.samples.map(() => held) };
  }

  whole(code: string, emulate: Term["emulate"]): Term {
    return { code, shift: 0, emulate, values: this.samples.map(emulate) };
  }

  add(a: Term, b: Term): Term {
    const most = Math.min(a.shift, b.shift) + MOST_LIFT;
    return this.derived(
      [a, b],
      (x, y) => x + y,
      (shift) => `@add(${a.code}, ${b.code}, ${a.shift - shift}, ${b.shift - shift})`,
      (best) => Math.min(best, most),
    );
  }

  mul(a: Term, b: Term, fixedShift?: number): Term {
    return this.derived(
      [a, b],
      (x, y) => x * y,
      (shift) => `@mul(${a.code}, ${b.code}, ${a.shift + b.shift - shift})`,
      (best) => fixedShift ?? best,
    );
  }

  div(small: Term, b: Term): Term {
    const a = this.rescaled(small, Math.max(small.shift, shiftFor(small.values)));
    return this.derived(
      [a, b],
      (x, y) => x / y,
      (shift) => `@div(${a.code}, ${b.code}, ${a.shift - b.shift - shift})`,
    );
  }

  log2(a: Term): Term {
    return this.derived([a], Math.log2, (shift) => `@log2(${a.code}, ${a.shift}, ${shift})`);
  }

  exp2(a: Term): Term {
    return this.derived(
      [a],
      (x) => 2 ** x,
      (shift) => `@exp2(${a.code}, ${a.shift}, ${shift})`,
    );
  }

  floor(a: Term): Term {
    return a.shift <= 0
      ? a
      : this.derived(
          [a],
          Math.floor,
          () => `@floor(${a.code}, ${Math.min(a.shift, 40)})`,
          () => 0,
        );
  }

  bits(a: Term): Term {
    const whole = this.rescaled(this.floor(a), 0);
    return this.derived(
      [whole],
      FUNCTIONS.bits_set.apply,
      () => `@bits(${whole.code})`,
      () => 0,
    );
  }

  bitwise(name: "and" | "or" | "xor", a: Term, b: Term): Term {
    const [left, right] = [this.rescaled(a, 0), this.rescaled(b, 0)];
    const operate = (x: number, y: number): number =>
      Number.isNaN(x + y) ? Number.NaN : { and: x & y, or: x | y, xor: x ^ y }[name];
    return this.derived(
      [left, right],
      operate,
      () => `@${name}(${left.code}, ${right.code})`,
      () => 0,
    );
  }

  /** `a` where `test` is above 0, and else `b`. */
  select(test: Term, a: Term, b: Term): Term {
    const choose = (t: number, x: number, y: number): number => (Number.isNaN(t) ? t : t > 0 ? x : y);
    // The side that no sample takes may still be taken on the device.
    const shared = shiftFor([...a.values, ...b.values]);
    return this.derived(
      [test, a, b],
      choose,
      () => `@select(${test.code}, ${this.rescaled(a, shared).code}, ${this.rescaled(b, shared).code})`,
      () => shared,
    );
  }

  private rescaled(a: Term, shift: number): Term {
    return shift === a.shift
      ? a
      : this.derived(
          [a],
          Number,
          () => `@rescale(${a.code}, ${a.shift - shift})`,
          () => shift,
        );
  }

  private derived(
    operands: Term[],
    operate: (...values: number[]) => number,
    spell: (shift: number) => string,
    choose = (best: number): number => best,
  ): Term {
    const exact = this.samples.map((_, sample) => operate(...operands.map(({ values }) => at(values, sample))));
    const shift = choose(shiftFor(exact));
    return {
      code: spell(shift),
      shift,
      emulate: (inputs) => quantised(operate(...operands.map((operand) => operand.emulate(inputs))), shift),
      values: exact.map((value) => quantised(value, shift)),
    };
  }
}
