import { range } from "../../../core/arrays.js";

/** How to read the 32 bits of a logged value, as in wattomata.c. */
const [POSITIVE, NEGATIVE, FLOAT, MISSING] = [0, 1, 2, 3];
const MAX_FLOAT_DIGITS = 9;

const word = new Uint32Array(1);
const float = new Float32Array(word.buffer);

/** The shortest decimal that is this single-precision number, so that 0.1f is 0.1. */
function floatOf(bits: number): number | undefined {
  word[0] = bits;
  const exact = float[0] as number;
  if (!Number.isFinite(exact)) return undefined;
  const rounded = range(MAX_FLOAT_DIGITS).map((digits) => Number(exact.toPrecision(digits + 1)));
  return rounded.find((value) => Math.fround(value) === exact);
}

/** A log line's values: each is its bits and their encoding. */
export function decodeValues(fields: readonly number[]): Array<number | undefined> {
  return range(fields.length / 2).map((slot) => {
    const [bits = 0, encoding] = fields.slice(2 * slot);
    if (encoding === FLOAT) return floatOf(bits);
    return encoding === POSITIVE ? bits : encoding === NEGATIVE ? -bits : undefined;
  });
}

export function encodeValues(values: ReadonlyArray<number | undefined>): number[] {
  return values.slice(0, values.findLastIndex((value) => value !== undefined) + 1).flatMap((value) => {
    if (value === undefined) return [0, MISSING];
    if (Number.isInteger(value)) return [Math.abs(value), value < 0 ? NEGATIVE : POSITIVE];
    float[0] = value;
    return [word[0] as number, FLOAT];
  });
}
