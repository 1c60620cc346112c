import type { KnownWarning } from "./observer.js";

/** An item of a list as it is spelled, and where it starts. */
export interface ListItem {
  text: string;
  offset: number;
}

export type SplitNumber = Omit<KnownWarning<"split-number">, "place"> & { offset: number };

const POINT_AND_THREE_DIGITS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;

/** Nobody writes a count of 1 as `1.000`. */
const THOUSANDS_WITHOUT_UNIT = /(?<![\w.])[1-9]\d{0,2}\.000(?![\w.]| *(?:%|(?!times|as\b|in\b)\p{L}))/u;

export function splitNumber(offset: number, message: string): SplitNumber {
  const nextStep = "Write numbers with a decimal point and no thousands separator, and a blank after each comma.";
  return { code: "split-number", message, nextStep, offset };
}

/**
 * `100,200,300` is a list. A comma is taken to lie within a number where a group starts with 0, as in `1,000`, where the
 * list's other commas have a blank after them, or where all items pair up, as in `9,600,19,200` and `0,5,0,75`.
 */
export function commaWithinNumber(items: readonly ListItem[]): SplitNumber | undefined {
  const pairs = items.slice(1).map((right, index) => {
    const { text, offset } = items[index] as ListItem;
    return { offset, text: `${text},${right.text}`, touches: right.offset === offset + text.length + 1 };
  });
  const joined = pairs.filter(({ touches, text }) => touches && /^[+-]?\d+,\d+(?:\.\d+)?$/.test(text));
  const pairsUp = (whole: RegExp, rest: RegExp): boolean =>
    items.length > 2 &&
    items.length % 2 === 0 &&
    items.every(({ text }, index) => (index % 2 ? rest : whole).test(text));
  const isSuspect =
    pairs.some(({ touches }) => !touches) || pairsUp(/^[1-9]\d?$/, /^\d{3}$/) || pairsUp(/^0$/, /[1-9]/);
  const found = joined.find(({ text }) => /,0\d/.test(text)) ?? (isSuspect ? joined[0] : undefined);
  return found && splitNumber(found.offset, `"${found.text}" is two values here, ${found.text.replace(",", " and ")}`);
}

function pointMarksDecimals({ text, offset }: ListItem): SplitNumber {
  return splitNumber(offset, `"${text}" is ${Number(text)} here, since the point marks decimals`);
}

/** `250, 1.000, 2.000`: the list rises only if the point separates thousands. */
export function pointWithinNumber(items: readonly ListItem[]): SplitNumber | undefined {
  const found = items.find(({ text }, index) => {
    const before = items[index - 1]?.text ?? "";
    return /^\d{2,}$/.test(before) && Number(before) > Number(text) && POINT_AND_THREE_DIGITS.test(text);
  });
  return found && pointMarksDecimals(found);
}

/** The first number in a workload or an option that probably has a thousands separator or a decimal comma. */
export function splitNumberIn(text: string): SplitNumber | undefined {
  const code = text.replace(/"[^"\n]*"|'[^'\n]*'|(?:#|\/\/).*|\/\*[\s\S]*?(?:\*\/|$)/g, (skipped) =>
    "?".repeat(skipped.length),
  );
  for (const { index, 0: list } of code.matchAll(/(?<![\w.])\d[\d.]*(?:, *\d[\d.]*)+/g)) {
    const items = [...list.matchAll(/[\d.]+/g)].map((item) => ({ text: item[0], offset: index + item.index }));
    const found = commaWithinNumber(items);
    if (found) return found;
  }
  const thousands = THOUSANDS_WITHOUT_UNIT.exec(code);
  return thousands ? pointMarksDecimals({ text: thousands[0], offset: thousands.index }) : undefined;
}
