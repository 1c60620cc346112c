import { type Document, isPair, isScalar, type Scalar, visit, type YAMLSeq } from "yaml";
import { implausibleQuantity } from "./implausible.js";
import type { KnownWarning } from "./observer.js";
import { commaWithinNumber, pointWithinNumber, splitNumber } from "./split-number.js";
import { codePageWarning } from "./text.js";

/** Text that YAML reads without an error, and otherwise than its writer meant. */
export type YamlPitfall = Omit<
  KnownWarning<"split-number" | "yaml-tag" | "implausible-value" | "code-page">,
  "place"
> & { offset: number };

/** The keys under which text is prose, so that "1,000" in it is no number. */
const TEXT_KEYS = ["name", "unit"];
const GROUPED_NUMBER = /^[+-]?(?:[1-9]\d{0,2}(?:[ ,'’_\u00a0\u202f]\d{3})+(?:[.,]\d+)?|\d+,\d+)$/;
const GROUP_IN_FORMULA = /(?<![\w.])\d{1,3},0\d\d(?!\d)/;

const offsetOf = ({ range }: Scalar): number => range?.[0] ?? 0;

function pitfallOfList({ items, flow }: YAMLSeq): YamlPitfall | undefined {
  const scalars = items.filter(isScalar).filter(({ type }) => type === "PLAIN");
  if (scalars.length < items.length) return undefined;
  const spelled = scalars.map((scalar) => ({ text: scalar.source ?? "", offset: offsetOf(scalar) }));
  return (flow ? commaWithinNumber(spelled) : undefined) ?? pointWithinNumber(spelled);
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
  const implausible = typeof value === "string" && implausibleQuantity(key === "unit" ? `1 ${value}` : value);
  if (implausible && key !== "name") return { ...implausible, offset: offsetOf(scalar) };
  if (typeof value !== "string" || TEXT_KEYS.includes(key)) return undefined;
  if (GROUPED_NUMBER.test(value)) return splitNumber(offsetOf(scalar), `"${value}" is text here, not a number`);
  const [group] = GROUP_IN_FORMULA.exec(value) ?? [];
  return group === undefined ? undefined : splitNumber(offsetOf(scalar), `"${group}" is two numbers here`);
}

export function findPitfalls(document: Document): YamlPitfall[] {
  const found: Array<YamlPitfall | undefined> = [];
  let garbled: YamlPitfall | undefined;
  visit(document, {
    Seq(_, list) {
      found.push(pitfallOfList(list));
    },
    Scalar(role, scalar, ancestors) {
      const warning = garbled ? undefined : codePageWarning(scalar.source ?? "", "");
      if (warning) garbled = { ...warning, offset: offsetOf(scalar) };
      if (role !== "key") found.push(pitfallOfScalar(scalar, String(ancestors.findLast(isPair)?.key)));
    },
  });
  return [garbled, ...found].filter((pitfall) => pitfall !== undefined);
}
