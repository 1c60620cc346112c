/** A formula as people write it, ready for any notation. Brackets are spelled out, so none need be added. */
export type Display =
  /** `text` is rounded, as in `8.00` or `1.20e-7`. A fitted number has a standard error, rounded alike. */
  | { kind: "number"; text: string; error?: string }
  | { kind: "name"; name: string }
  | { kind: "sum"; terms: Array<{ negative: boolean; term: Display }> }
  | { kind: "product"; factors: Display[] }
  /** A notation with a fraction bar may leave out the brackets around either side. So may one with raised exponents. */
  | { kind: "fraction"; numerator: Display; denominator: Display }
  | { kind: "power"; base: Display; exponent: Display }
  | { kind: "call"; name: string; operands: Display[] }
  | { kind: "brackets"; inner: Display }
  | { kind: "unit"; inner: Display; unit: string }
  /** Any other operator, such as `%` or `≤`. `left` is missing before a prefix. */
  | { kind: "operation"; operator: string; left?: Display; right: Display };

export type DisplayTree =
  | { kind: "formula"; formula: Display }
  /** Conditions read like `memory = flash` and `length ≤ 16 B`. */
  | { kind: "cases"; cases: Array<{ condition: string; tree: DisplayTree }> }
  /** The sum of the parts. */
  | { kind: "parts"; parts: DisplayTree[] }
  /** The mean of the parts, or the sum of too many to read. */
  | { kind: "forest"; aggregate: "sum" | "mean"; intercept: Display; trees: DisplayTree[] };

export function unbracketed(display: Display): Display {
  return display.kind === "brackets" ? display.inner : display;
}

/** A fraction's bar is too tall for an exponent, and for a function's brackets. */
export function inOneLine(display: Display): Display {
  if (display.kind !== "fraction") return display;
  return { kind: "operation", operator: "/", left: display.numerator, right: display.denominator };
}
