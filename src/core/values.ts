/** What a parameter or an argument holds: a number, or text such as a category or a C expression. */
export type Value = number | string;

/** Parameters by name; one that is missing is unset. It is a Map so that `__proto__` is a name like any other. */
export type Configuration = ReadonlyMap<string, Value>;

const DECIMAL_NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$/;
/** Fewer numbers than this do not show what a whole one looks like. */
const MIN_REFERENCE_NUMBERS = 6;

/** The finite number that `text` spells with a decimal point. Unlike `Number`, it takes neither "" nor "0x10". */
export function parseNumber(text: string): number | undefined {
  const plain = text.trim().replaceAll("−", "-");
  if (!DECIMAL_NUMBER.test(plain)) return undefined;
  const number = Number(plain);
  return Number.isFinite(number) ? number : undefined;
}

/** A number where `text` spells one, and else the text. */
export function parseValue(text: string): Value {
  return parseNumber(text) ?? text.trim();
}

/** Whether the spelling of a number is only the beginning of one, going by the numbers that came before it. */
export function looksCutShort(number: string, earlier: readonly string[]): boolean {
  const shapeOf = (text: string): string => text.replace(/^[+-]/, "").replace(/\d/g, "0").replace("+", "-");
  const hasExponent = (shape = ""): boolean => /e/i.test(shape);
  const [shape, shapes] = [shapeOf(number), earlier.map(shapeOf).filter((other) => other.includes("0"))];
  const longer = shapes.filter((other) => other.length > shape.length && other.startsWith(shape));
  // Without its last decimals a number is nearly right, and without its exponent it is far off.
  if (/[.,]/.test(shape) && longer.some(hasExponent) && hasExponent(shapes.at(-1))) return true;
  const isConclusive = longer.every(hasExponent) || shapes.length >= MIN_REFERENCE_NUMBERS;
  return isConclusive && longer.length > 0 && !shapes.includes(shape);
}

/** Numbers ascending, then text by code unit, so that the order is the same in every locale. */
export function compareValues(a: Value, b: Value): number {
  if (typeof a === "number") return typeof b === "number" ? a - b : -1;
  if (typeof b === "number") return 1;
  return a < b ? -1 : Number(a > b);
}
