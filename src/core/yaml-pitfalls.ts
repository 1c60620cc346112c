import { type Document, isPair, isScalar, type Scalar, visit, type YAMLSeq } from "yaml";
import type { KnownWarning } from "./observer.js";

/** Text that YAML reads without an error, and otherwise than its writer meant. */
export type YamlPitfall = Omit<KnownWarning<"split-number" | "yaml-tag">, "place"> & { offset: number };

/** The keys under which text is prose, so that "1,000" in it is no number. */
const TEXT_KEYS = ["name", "unit"];
const GROUPED_NUMBER = /^[+-]?(?:[1-9]\d{0,2}(?:[ ,'’_\u00a0\u202f]\d{3})+(?:[.,]\d+)?|\d+,\d+)$/;
const POINT_AND_THREE_DIGITS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;
const GROUP_IN_FORMULA = /(?<![\w.])\d{1,3},0\d\d(?!\d)/;
const WRITE_PLAINLY = "Write numbers with a decimal point and no thousands separator, and a blank after each comma.";

const offsetOf = ({ range }: Scalar): number => range?.[0] ?? 0;
const spelling = ({ source }: Scalar): string => source ?? "";

function splitNumber(scalar: Scalar, message: string): YamlPitfall {
  return { code: "split-number", message, nextStep: WRITE_PLAINLY, offset: offsetOf(scalar) };
}

/**
 * `[100,200,300]` is a list. A comma is taken to lie within a number where a group starts with 0, as in `1,000`, where
 * the list's other commas have a blank after them, or where the same first group comes again, as in `[0,5,0,75]`.
 */
function commaWithinNumber(items: readonly Scalar[]): YamlPitfall | undefined {
  const pairs = items.slice(1).map((right, index) => {
    const left = items[index] as Scalar;
    return {
      left,
      text: `${spelling(left)},${spelling(right)}`,
      touches: offsetOf(right) === (left.range?.[1] ?? 0) + 1,
    };
  });
  const joined = pairs.filter(({ touches, text }) => touches && /^[+-]?\d+,\d+(?:\.\d+)?$/.test(text));
  const groups = items.filter((_, index) => index % 2 === 0).map(spelling);
  const isMixed = pairs.some(({ touches }) => !touches);
  const alternates =
    items.length % 2 === 0 &&
    joined.length === pairs.length &&
    items.every((item, index) => (index % 2 ? /^\d{3}$/ : /^[1-9]\d?$/).test(spelling(item)));
  const repeatsZero = groups.filter((group) => group === "0").length > 1 && new Set(items.map(spelling)).size > 2;
  const suspect =
    joined.find(({ text }) => /,0\d/.test(text)) ??
    (isMixed || repeatsZero || (alternates && items.length > 2) ? joined[0] : undefined);
  return (
    suspect && splitNumber(suspect.left, `"${suspect.text}" is two values here, ${suspect.text.replace(",", " and ")}`)
  );
}

/** `[250, 1.000, 2.000]`: the list rises only if the point separates thousands. */
function pointWithinNumber(items: readonly Scalar[]): YamlPitfall | undefined {
  const suspect = items.find((item, index) => {
    const before = items[index - 1];
    const falls = before && /^\d{2,}$/.test(spelling(before)) && Number(before.value) > Number(item.value);
    return falls && POINT_AND_THREE_DIGITS.test(spelling(item));
  });
  return (
    suspect && splitNumber(suspect, `"${spelling(suspect)}" is ${suspect.value} here, since the point marks decimals`)
  );
}

function pitfallOfList({ items, flow }: YAMLSeq): YamlPitfall | undefined {
  const scalars = items.filter(isScalar).filter(({ type }) => type === "PLAIN");
  if (scalars.length < items.length) return undefined;
  return (flow ? commaWithinNumber(scalars) : undefined) ?? pointWithinNumber(scalars);
}

function pitfallOfScalar(scalar: Scalar, key: string): YamlPitfall | undefined {
  const { tag, value } = scalar;
  if (tag?.startsWith("!")) {
    const message = `YAML takes "${tag}" for a tag, and leaves it out of the value`;
    return {
      code: "yaml-tag",
      message,
      nextStep: "Put quotes around a value that starts with !.",
      offset: offsetOf(scalar),
    };
  }
  if (typeof value !== "string" || TEXT_KEYS.includes(key)) return undefined;
  if (GROUPED_NUMBER.test(value)) return splitNumber(scalar, `"${value}" is text here, not a number`);
  const [group] = GROUP_IN_FORMULA.exec(value) ?? [];
  return group === undefined ? undefined : splitNumber(scalar, `"${group}" is two numbers here`);
}

export function findPitfalls(document: Document): YamlPitfall[] {
  const found: Array<YamlPitfall | undefined> = [];
  visit(document, {
    Seq(_, list) {
      found.push(pitfallOfList(list));
    },
    Scalar(role, scalar, ancestors) {
      if (role !== "key") found.push(pitfallOfScalar(scalar, String(ancestors.findLast(isPair)?.key)));
    },
  });
  return found.filter((pitfall) => pitfall !== undefined);
}
