// Letter case turns milli into mega, and a wrong unit is off by a factor of a thousand. Such values are valid, so they warn.
import type { KnownWarning } from "./observer.js";
import { formatDuration, formatQuantity, parseUnit } from "./units.js";

export type ImplausibleValue = KnownWarning<"implausible-value">;

const QUANTITY = /(?<![\p{L}\d_.])((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?) *(\p{L}+)(?![\p{L}\d_(])/gu;
const TEXT_OR_COMMENT = /"[^"\n]*"|'[^'\n]*'|(?:#|\/\/).*|\/\*[\s\S]*?(?:\*\/|$)/g;
/** Units that nobody uses for a small device, and what was probably meant. */
const WRONG_CASE = new Map([
  ["Ms", "ms"],
  ["MA", "mA"],
  ["MW", "mW"],
  ["MJ", "mJ"],
  ["MC", "mC"],
  ["mHz", "MHz"],
]);
/** Much of Europe writes 2400 mAh so. */
const GROUPED_CAPACITY = /^[1-9]\d?\.\d{3} *m[AW]h$/;
const MIN_TIME_S = 1e-10;
const MAX_TIME_S = 200 * 365.25 * 86_400;

export function implausibleValue(message: string, nextStep: string): ImplausibleValue {
  return { code: "implausible-value", message, nextStep };
}

function checkQuantity(written: string, number: number, symbol: string): ImplausibleValue | undefined {
  const unit = parseUnit(symbol);
  if (!unit || number === 0) return undefined;
  const [value, meant] = [number * unit.scale, WRONG_CASE.get(symbol)];
  if (meant) {
    const size = unit.base === "s" ? formatDuration(value) : `${Number(value.toPrecision(6))} ${unit.base}`;
    return implausibleValue(`"${written}" is ${size}: M means mega, and m milli`, `Did you mean ${number} ${meant}?`);
  }
  if (GROUPED_CAPACITY.test(written))
    return implausibleValue(
      `"${written}" is ${number} ${symbol}, since the point marks decimals`,
      "Leave out a thousands separator.",
    );
  if (unit.base !== "s" || (value >= MIN_TIME_S && value <= MAX_TIME_S)) return undefined;
  const size = value < MIN_TIME_S ? formatQuantity(value, "s") : formatDuration(value);
  return implausibleValue(`"${written}" is ${size}, which is an implausible time`, "Check its unit.");
}

/** The first such quantity in a workload, a condition or a flag's value, outside comments and quotation marks. */
export function implausibleValueIn(text: string): { warning: ImplausibleValue; offset: number } | undefined {
  const code = text.replace(TEXT_OR_COMMENT, (skipped) => "?".repeat(skipped.length));
  for (const { 0: written, 1: digits, 2: symbol = "", index } of code.replaceAll("..", "??").matchAll(QUANTITY)) {
    const warning = checkQuantity(written, Number(digits), symbol);
    if (warning) return { warning, offset: index };
  }
  return undefined;
}

/** For a flag's or a setting's value that is one quantity and nothing else. */
export function implausibleQuantity(text: string): ImplausibleValue | undefined {
  const [match] = text.matchAll(QUANTITY);
  return match?.[0] === text.trim() ? checkQuantity(match[0], Number(match[1]), match[2] ?? "") : undefined;
}
