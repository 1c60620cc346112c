import { range, unique } from "../../../core/arrays.js";
import { parseFormula } from "../../../core/formula/parse.js";
import type { Formula } from "../../../core/formula/types.js";
import { quantileOfSorted } from "../../../core/statistics.js";

/** A function of one numeric parameter `x`, and perhaps of a searched constant `k`. */
export interface BasisFunction {
  formula: Formula;
  /** Whether it stands below the fraction bar. */
  divides: boolean;
  /** A term holds at most one power of a parameter, and one other curve of it. */
  isPower: boolean;
  /** How unlikely it is beforehand, as a deviance. Of two that fit alike, the cheaper wins. */
  cost: number;
  /** Whether it is defined, and plausible, for a parameter with these ascending values. */
  suits(values: readonly number[]): boolean;
  /** Where the search for `k` starts. */
  starts?(values: readonly number[]): number[];
}

const low = (values: readonly number[]): number => values[0] as number;
const high = (values: readonly number[]): number => values.at(-1) as number;
const always = (): boolean => true;
const positive = (values: readonly number[]): boolean => low(values) > 0;
const notNegative = (values: readonly number[]): boolean => low(values) >= 0;
const oneSigned = (values: readonly number[]): boolean => low(values) > 0 || high(values) < 0;
const whole = (values: readonly number[]): boolean => values.every(Number.isInteger);
const exponent = (values: readonly number[]): boolean =>
  whole(values) && low(values) >= -32 && high(values) <= 32 && high(values) - low(values) <= 20;
const decibels = (values: readonly number[]): boolean =>
  low(values) >= -150 && high(values) <= 60 && high(values) - low(values) >= 3;
/** Transmit powers reach below 0 dBm, or end by 1 W. Other numbers of this size are more often lengths or counts. */
const transmitPower = (values: readonly number[]): boolean =>
  decibels(values) && (low(values) < 0 || (whole(values) && high(values) <= 30));

/** A length or a rate seldom reaches below 0, and a power in dBm seldom above 40. */
const celsius = (values: readonly number[]): boolean =>
  low(values) >= -65 && low(values) < 0 && high(values) > 40 && high(values) <= 175;

/** For Arrhenius's law, in kelvin: activation energies from 0.2 to 1.1 eV. */
const ACTIVATIONS = [-2500, -4000, -6000, -9000, -13_000];
const MAX_CORNERS = 12;
const MAX_EXPONENT = 100;

/** Places for a corner, spread like the values and strictly inside their range. */
function corners(values: readonly number[]): number[] {
  const count = Math.min(2 * values.length - 5, MAX_CORNERS);
  const margin = Math.max(1 / (values.length - 1), 0.04);
  return unique(range(count).map((step) => quantileOfSorted(values, margin + ((1 - 2 * margin) * step) / (count - 1))));
}

/** Lengths over which an exponential grows or decays by e, from gentle to steep across the range. */
function growthLengths(values: readonly number[]): number[] {
  const farthest = Math.max(high(values), -low(values));
  return [1, 2, 3, 4.5, 6.5, 9, 13]
    .map((growth) => (high(values) - low(values)) / growth)
    .filter((length) => farthest / length <= MAX_EXPONENT)
    .flatMap((length) => [length, -length]);
}

function halfPoints(values: readonly number[]): number[] {
  return [0.1, 0.3, 0.5, 0.7, 0.9].map((share) => quantileOfSorted(values, share));
}

function shape(
  text: string,
  cost: number,
  suits: BasisFunction["suits"],
  starts?: BasisFunction["starts"],
): BasisFunction {
  const divides = text.startsWith("/");
  return { formula: parseFormula(text.slice(Number(divides))), divides, isPower: false, cost, suits, starts };
}

const power = (...settings: Parameters<typeof shape>): BasisFunction => ({ ...shape(...settings), isPower: true });

export const LINEAR = power("x", 0.5, always);
export const RECIPROCAL = power("/x", 1.5, oneSigned);

const EXPONENTIAL = shape("exp(x / k)", 12, always, growthLengths);
const CORNERS = [
  shape("min(x, k)", 9, always, corners),
  shape("x - min(x, k)", 10, always, corners),
  shape("/min(x, k)", 10, positive, corners),
];
const SHIFTED_RECIPROCAL = power("/(x + k)", 12, notNegative, halfPoints);
const SATURATION = shape("x / (x + k)", 12, notNegative, halfPoints);

/** The shapes that data sheets use most. */
export const PLAIN_SHAPES: readonly BasisFunction[] = [
  LINEAR,
  RECIPROCAL,
  power("x ** 2", 3, always),
  power("sqrt(x)", 8, notNegative),
  shape("log(x)", 5, positive),
  shape("2 ** x", 3.5, exponent),
  shape("10 ** (x / 10)", 3.5, transmitPower),
  power("/(x + 1)", 5, (values) => whole(values) && low(values) === 0),
];

/** Offered once the plain shapes have had their turn, since these can imitate a missing term. */
export const RARE_SHAPES: readonly BasisFunction[] = [
  power("x ** 3", 6, always),
  power("/x ** 2", 6, oneSigned),
  power("/sqrt(x)", 7, positive),
  shape("/2 ** x", 5, exponent),
  shape("10 ** (x / 10)", 14, (values) => decibels(values) && !transmitPower(values)),
  shape("10 ** (x / 20)", 7, decibels),
  shape("bits_set(x)", 8, (values) => whole(values) && notNegative(values) && values.length >= 6),
  power("x ** k", 12, notNegative, (values) => [
    0.3,
    0.7,
    0.85,
    1.2,
    1.4,
    1.7,
    2.5,
    ...(positive(values) ? [-0.75, -1.5] : []),
  ]),
  shape("/(1 - x)", 6, (values) => notNegative(values) && high(values) < 1),
  shape("exp(k / (x + 273.15))", 16, celsius, () => ACTIVATIONS),
  EXPONENTIAL,
  ...CORNERS,
  SATURATION,
  SHIFTED_RECIPROCAL,
];

/** A function of two parameters `x` and `y`, with those shapes of it that no products of one-parameter shapes give. */
export interface PairFunction {
  text: string;
  formula: Formula;
  shapes: readonly BasisFunction[];
}

const combination = (text: string, ...shapes: BasisFunction[]): PairFunction => ({
  text,
  formula: parseFormula(text),
  shapes,
});

export const COMBINATIONS: readonly PairFunction[] = [
  combination("x + y", RECIPROCAL),
  combination("min(x, y)", LINEAR, RECIPROCAL),
  combination("x * y", ...CORNERS, SATURATION),
  combination("x / y", ...CORNERS, SHIFTED_RECIPROCAL, EXPONENTIAL),
  combination("y / x", SHIFTED_RECIPROCAL, EXPONENTIAL),
];
