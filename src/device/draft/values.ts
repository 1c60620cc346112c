import { at, groupBy, unique } from "../../core/arrays.js";
import type { Value } from "../../core/values.js";
import { type CHeader, type CVariable, isBoolType, isNumberType, resolveType } from "./header/types.js";
import { commonPrefix, snakeCase, wordsOf } from "./names.js";

export const LENGTHS = [1, 8, 16, 32];
const MAX_VALUES = 8;
const MAX_MACRO_GROUP = 16;

const LENGTH = /(?:^|_)(?:len|length|size|count|quantity|nbytes|bytes|num_\w+)$/;
const NO_SETTING = /_(?:ERR|ERROR|INVALID|UNKNOWN|RESERVED|COUNT|NUM|LAST|END)$/i;
const REGISTER_OR_CODE = /_(?:MSK|MASK|POS|SHIFT|BIT|ADDR|REG|LEN|SEL|MIN|MAX|OK|SUCCESS|E|W|ERR|ERROR)(?:_|$)/;
const RANGE = /(?:between |from |range:? |\(|\[|, )(-?\d+) ?(?:-|\.\.|to|and) ?(-?\d+)\b/i;
const LIST = /values are:? ((?:-?\d+(?:\.\d+)?, )+-?\d+(?:\.\d+)?,? (?:and|or) -?\d+(?:\.\d+)?)/i;
const SCALES: Record<string, number> = { K: 1e3, M: 1e6 };

/** The values to try for an argument or a field. */
export interface ValueGuess {
  values: Value[];
  /** What was guessed. The members of an enum and the values of a bool are no guess. */
  note?: string;
}

export function isLength({ name, type }: CVariable): boolean {
  return name === undefined ? type.base === "size_t" : LENGTH.test(snakeCase(name));
}

/** At most `MAX_VALUES`, evenly spread, and one name for each number. */
function sampled(header: CHeader, names: readonly Value[], note?: string): ValueGuess {
  const byNumber = groupBy(names, (name) => header.constants.get(String(name)) ?? name);
  const values = [...byNumber.values()].map((synonyms) => at(synonyms, 0));
  if (values.length <= MAX_VALUES) return { values, note };
  const kept = Array.from({ length: MAX_VALUES }, (_, index) =>
    Math.round((index * (values.length - 1)) / (MAX_VALUES - 1)),
  );
  return {
    values: values.filter((_, index) => kept.includes(index)),
    note: `${MAX_VALUES} of its ${values.length} values`,
  };
}

function enumValues(header: CHeader, members: readonly string[]): ValueGuess {
  const isCount = (name: string): boolean =>
    name === members.at(-1) && /_MAX$/.test(name) && !members.some((other) => /_MIN$/.test(other));
  const usable = members.filter((name) => !NO_SETTING.test(name) && !isCount(name));
  return sampled(header, usable.length > 0 ? usable : members);
}

/** The constants that a comment names, by themselves or by their enum. */
function constantsInComment(header: CHeader, comment: string): string[] {
  return unique(comment.match(/\b[A-Za-z]\w*_\w+/g) ?? []).flatMap((word) => {
    const definition = header.types.get(`enum ${word}`) ?? resolveType(header, { base: word, pointers: 0 }).definition;
    if (definition?.kind === "enum") return definition.members.filter((member) => !NO_SETTING.test(member));
    return (header.constants.get(word) ?? -1) >= 0 && !/_(?:OK|SUCCESS|E|W|ERR|ERROR|MAX)(?:_|$)/.test(word)
      ? word
      : [];
  });
}

/** The constants whose names hold all words of `subject`, as SENSOR_FILTER_2 and SENSOR_FILTER_4 do for filter. */
function constantsNamedLike({ constants }: CHeader, subject: string): string[] {
  const words = wordsOf(subject);
  if (words.join("").length < 2) return [];
  const names = [...constants.keys()].filter(
    (name) => !REGISTER_OR_CODE.test(name) && words.every((word) => wordsOf(name).slice(1).includes(word)),
  );
  const isOneSet = new Set(names.map((name) => constants.get(name))).size === names.length;
  return isOneSet && names.length > 1 && names.length <= MAX_MACRO_GROUP ? names : [];
}

/** Whether a compiler takes `value` for the type without a warning. Plain `int` may have 16 bits. */
function fits(base: string, value: number): boolean {
  const bits = Number(/\d+/.exec(base)?.[0] ?? (/char|byte/.test(base) ? 8 : /long|float|double/.test(base) ? 32 : 16));
  return /^(?:std::)?(?:u|size|byte|word)/.test(base)
    ? value >= 0 && value < 2 ** bits
    : Math.abs(value) < 2 ** (bits - 1);
}

/**
 * The values of an enum, a bool, or a number that the header has constants or a range for. `comment` is about this
 * variable alone, and `subjects` are other names for what it sets.
 */
export function knownValues(
  header: CHeader,
  variable: CVariable,
  comment: string,
  subjects: readonly string[],
): ValueGuess | undefined {
  const { base, pointers, definition } = resolveType(header, variable.type);
  if (pointers > 0 || variable.type.isReference) return undefined;
  if (definition?.kind === "enum")
    return definition.members.length > 0 ? enumValues(header, definition.members) : undefined;
  if (isBoolType(base)) return { values: [0, 1] };
  if (!isNumberType(base)) return undefined;
  const name = variable.name ?? "";
  const usable = (names: string[]): string[] => names.filter((one) => fits(base, header.constants.get(one) ?? 0));
  const named = usable(constantsInComment(header, comment));
  const flags = named.filter((one) => /_(?:RDWR|CREAT|SEL)$|_SEL_/.test(one));
  if (flags.length > 0) return { values: [flags.join(" | ")], note: "from the header's comment" };
  if (named.length > 1) return sampled(header, named, "from the header's comment");
  const similar = [name, ...subjects, wordsOf(name).at(-1) ?? ""]
    .map((subject) => usable(constantsNamedLike(header, subject)))
    .find(({ length }) => length > 1);
  if (similar) return sampled(header, similar, "constants with a similar name");
  const listed = LIST.exec(comment.replace(/\s*\n[\s*]*/g, " "))?.[1]
    ?.match(/-?[\d.]+/g)
    ?.map(Number);
  if (listed?.every((value) => fits(base, value) && (Number.isInteger(value) || /float|double/.test(base))))
    return sampled(header, listed, "from the header's comment");
  const [low = 0, high = 0] = RANGE.exec(comment)?.slice(1).map(Number) ?? [];
  if (low >= high || !fits(base, low) || !fits(base, high)) return undefined;
  return { values: unique([low, Math.round((low + high) / 2), high]), note: "from a range in the header's comment" };
}

/** The quantities in the names of constants, as 16 in OVERSAMPLING_16X and 250000 in RATE_250KBPS, if all have one. */
export function numbersInNames(values: readonly Value[]): Map<string, number> | undefined {
  const names = values.map(String);
  const prefix = commonPrefix(names).replace(/(?<=_)\d[\d_]*$/, "");
  const numbers = names.map((name) => {
    // The unit may stand for the decimal point, as in 12Hz5.
    const own = name
      .slice(prefix.length)
      .toUpperCase()
      .replace(/(?<=\d)([KM]?HZ)(\d+)$/, "_$2$1");
    const [, whole, fraction = "0", scale = "", unit = ""] =
      /(?:^|[A-Z_])(\d+)(?:[_P](\d+))?_?([KM](?=BPS|HZ|$))?([A-Z]*)$/.exec(own) ?? [];
    if (whole === undefined)
      return { value: /(?:^|_)(?:NO|NONE|OFF|DISABLED?|SKIP(?:PED)?)(?:_|$)/.test(own) ? 0 : undefined };
    const sign = /(?:^|_)(?:NEG|MINUS|[MN](?=\d))/.test(own) ? -1 : 1;
    return { value: sign * Number(`${whole}.${fraction}`) * (SCALES[scale] ?? 1), unit };
  });
  const known = numbers.flatMap(({ value }) => value ?? []);
  const units = unique(numbers.flatMap(({ unit }) => unit ?? []));
  if (typeof values[0] !== "string" || names.length < 2 || unique(known).length < names.length || units.length !== 1)
    return undefined;
  return new Map(names.map((name, index) => [name, known[index] ?? 0]));
}
