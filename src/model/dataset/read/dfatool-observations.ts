// What dfatool's analyze-kconfig.py --export-observations writes: a list of {"name", "param", "attribute"}.
import { atPlace } from "../../../core/errors.js";
import { damagedAt, isJsonObject, membersOf, parseJson } from "../../../core/json.js";
import { codePageWarning } from "../../../core/text.js";
import { formatCount } from "../../../core/units.js";
import type { Value } from "../../../core/values.js";
import type { DatasetInput } from "../assemble.js";
import { isUnset } from "../cells.js";
import { framesOf, type Observation } from "../frame.js";
import type { WarnOfDataset } from "../types.js";
import type { ProductLineOptions } from "./product-line.js";

function parameterOf([name, value]: [string, unknown], path: string): Array<[string, Value]> {
  if (value === null || (typeof value === "string" && isUnset(value))) return [];
  if (typeof value === "object") throw damagedAt(`${path}.${name}`, "a number or a text is expected");
  return [[name, typeof value === "string" ? value : Number(value)]];
}

function observationOf(entry: unknown, index: number, file: string): Observation {
  const path = `observation ${index + 1}`;
  const { name, param, attribute } = isJsonObject(entry)
    ? entry
    : { name: undefined, param: undefined, attribute: undefined };
  if (typeof name !== "string") throw damagedAt(path, "it has no name");
  return {
    name,
    place: { file },
    parameters: membersOf(param, `${path}: param`).flatMap((member) => parameterOf(member, `${path}: param`)),
    attributes: membersOf(attribute, `${path}: attribute`).map(([key, value]) => {
      if (value === null || typeof value === "number") return [key, value ?? undefined];
      throw damagedAt(`${path}: attribute.${key}`, "a number is expected");
    }),
  };
}

/** Undefined for any other text. */
export function inputOfDfatoolObservations(
  text: string,
  file: string,
  { productLine, keys }: ProductLineOptions,
  warn: WarnOfDataset,
): DatasetInput | undefined {
  if (!/^\s*\[\s*\{\s*"(?:name|param|attribute)"/.test(text)) return undefined;
  const list = parseJson(text, file) as unknown[];
  const [first] = list;
  if (!isJsonObject(first) || !isJsonObject(first.param) || !isJsonObject(first.attribute)) return undefined;
  const observations = atPlace({ file }, () => list.map((entry, index) => observationOf(entry, index, file)));
  const lacking = observations.filter(({ attributes }) => [...attributes].some(([, value]) => value === undefined));
  if (lacking.length > 0) {
    warn({
      code: "empty-cells",
      message: `an attribute is null or NaN in ${formatCount(lacking.length, "observation")}`,
      place: { file },
      nextStep: "They are left out of its model.",
    });
  }
  const garbled = codePageWarning(text, file);
  if (garbled) warn(garbled);
  return {
    frames: framesOf(observations),
    sources: [file],
    builds: true,
    productLine,
    describe: (group, name) => keys?.get(group)?.get(name),
  };
}
