import { at, range } from "../../../core/arrays.js";
import { seededRandom } from "../../../core/random.js";
import { extent } from "../../../core/statistics.js";
import type { Configuration, Value } from "../../../core/values.js";
import { nameBefore } from "../../../model/dataset/call-parameters.js";
import { valueOfKey } from "../conditions.js";
import { joinRegions } from "../evaluators.js";
import { namesReadBy, testsOf } from "../reads.js";
import type { Evaluator, ParameterDomain } from "../types.js";

/** A parameter or an argument, as C holds it. */
export interface Slot {
  name: string;
  numbers: number[];
  texts: string[];
  /** In fixed point it is held as a whole number times 10 to this power. */
  exponent: number;
}

export type Slots = ReadonlyMap<string, Slot>;

const MAX_DECIMALS = 6;
/** What lies below minus this is no number, but the code of a text or of no value. */
export const LARGEST = 2_100_000_000;
const SAMPLES = 200;

/** The fewest decimals that hold all of the numbers, as far as 32 bits allow. */
function exponentFor(numbers: readonly number[]): number {
  const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) <= 1e-9 * Math.abs(value);
  const needed =
    range(MAX_DECIMALS).find((count) => numbers.every((value) => isWhole(value * 10 ** count))) ?? MAX_DECIMALS;
  const [, largest] = extent(numbers.map(Math.abs));
  const [smallest] = extent(numbers.filter((value) => value !== 0).map(Math.abs));
  // Small values, such as times in seconds, get their decimals after their leading zeros.
  const decimals = needed === MAX_DECIMALS ? needed + Math.max(0, -Math.floor(Math.log10(smallest))) : needed;
  return Math.max(0 - decimals, largest > 0 ? Math.ceil(Math.log10(largest / LARGEST)) : 0);
}

export function slotsOf(evaluators: readonly Evaluator[], more: ParameterDomain): Map<string, Slot> {
  const tested = evaluators.flatMap((evaluator) => [
    new Map(namesReadBy(evaluator).map((name) => [name, []])),
    ...testsOf(evaluator).flatMap((test) => (test.kind === "==" ? new Map([[test.name, [test.value]]]) : [])),
  ]);
  const all = joinRegions([...evaluators.map(({ region }) => region), more, ...tested]);
  const numbersOf = (name: string): number[] =>
    (all.get(name) ?? []).map(valueOfKey).filter((value) => typeof value === "number");
  // A parameter is copied to its earlier value, so the two need one scale.
  const partners = new Map([...all.keys()].map((name) => [nameBefore(name), name]));
  return new Map(
    Array.from(all, ([name, values]) => {
      const exponent = exponentFor([name, partners.get(name) ?? nameBefore(name)].flatMap(numbersOf));
      const texts = values.filter((value) => typeof value === "string");
      return [name, { name, numbers: numbersOf(name), texts, exponent }];
    }),
  );
}

export function slotNamed(slots: Slots, name: string): Slot {
  return slots.get(name) ?? { name, numbers: [], texts: [], exponent: 0 };
}

/** Seeded configurations: of the known values, of values between them, and of their ends. Some have unset parameters. */
export function samplesOf(region: ParameterDomain, names: readonly string[], slots: Slots): Configuration[] {
  const random = seededRandom(1);
  const choices = names.map((name) => {
    const { exponent, numbers, texts } = slotNamed(slots, name);
    const values = region.get(name)?.length ? (region.get(name) as Value[]) : [...numbers, ...texts];
    return { name, values, exponent, ends: extent(values.filter((value) => typeof value === "number")) };
  });
  return range(names.length === 0 ? 1 : SAMPLES).map(
    (sample) =>
      new Map(
        choices
          .filter(({ values }) => values.length > 0 && sample > 0 && (sample % 10 > 0 || random.below(2) > 0))
          .map(({ name, values, exponent, ends }): [string, Value] => {
            const known = random.pick(values);
            if (typeof known === "string" || sample % 3 === 0) return [name, known];
            if (sample % 3 === 1) return [name, at(ends, random.below(2))];
            const between = known + (random.pick(ends) - known) * random.uniform();
            return [name, Number(`${Math.round(between / 10 ** exponent)}e${exponent}`)];
          }),
      ),
  );
}
