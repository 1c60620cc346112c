import type * as z from "zod";
import type { Place } from "./errors.js";
import { sum } from "./statistics.js";
import { didYouMean } from "./suggest.js";
import { keyName, type Path, type YamlFile } from "./yaml-file.js";

type Issue = z.core.$ZodIssue;

export interface UnknownKey {
  message: string;
  place: Place;
  nextStep: string;
}

/** Finding the place of each fault searches the file. */
const MAX_FAULTS = 2000;

const EXPECTED: Readonly<Record<string, string>> = {
  array: "a list",
  object: "a mapping of keys to values",
  record: "a mapping of names to values",
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
};

function valueAt(data: unknown, path: Path): unknown {
  return path.reduce((parent, key) => (parent as Record<PropertyKey, unknown> | undefined)?.[key], data);
}

/** The keys that `schema` knows in the mapping at `path`, over all the forms that it may take there. */
function knownKeys(schema: z.core.$ZodType, path: Path): string[] {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  const [key, ...rest] = path;
  if ("innerType" in def) return knownKeys(def.innerType, path);
  if (def.type === "pipe") return [def.in, def.out].flatMap((side) => knownKeys(side, path));
  if (def.type === "union") return def.options.flatMap((option) => knownKeys(option, path));
  if (def.type === "array") return knownKeys(def.element, rest);
  if (def.type === "record") return knownKeys(def.valueType, rest);
  if (def.type !== "object") return [];
  if (key === undefined) return Object.keys(def.shape);
  const child = def.shape[String(key)];
  return child ? knownKeys(child, rest) : [];
}

/** Of a value that may take several forms, the faults of the form that it has. */
function narrowed(issue: Issue): Issue[] {
  if (issue.code !== "invalid_union") return [issue];
  const hasForm = (faults: Issue[]): boolean =>
    faults.every(({ code, path }) => code !== "invalid_type" || path.length > 0);
  const faults = issue.errors.find(hasForm);
  return faults?.flatMap((fault) => narrowed({ ...fault, path: [...issue.path, ...fault.path] })) ?? [issue];
}

function expectedBy(issue: Issue): string[] {
  if (issue.code === "invalid_type") return [EXPECTED[issue.expected] ?? issue.expected];
  return issue.code === "invalid_union" ? issue.errors.flat().flatMap(expectedBy) : [];
}

function describe(issue: Issue, value: unknown): [reason: string, nextStep?: string] {
  const name = issue.path.length > 0 ? issue.path.map(keyName).join(".") : "the file";
  const expected = expectedBy(issue).join(" or ");
  if (value === undefined || value === null) {
    return [`${name} is ${value === null ? "empty" : "missing"}`, expected ? `Give ${expected}.` : undefined];
  }
  const allowed = issue.code === "invalid_value" ? issue.values : "options" in issue ? issue.options : undefined;
  if (Array.isArray(allowed)) return [`${name} cannot be "${value}"`, didYouMean(String(value), allowed.map(String))];
  return [expected ? `${name} must be ${expected}` : `${name}: ${issue.message}`];
}

/**
 * The file's data, if it fits `schema`. Keys that the schema does not know go to `onUnknownKey` and are left out;
 * without that, they are errors.
 */
export function validate<Schema extends z.ZodType>(
  yaml: YamlFile,
  schema: Schema,
  onUnknownKey: (key: UnknownKey) => void = ({ message, place, nextStep }) => yaml.addError(message, place, nextStep),
): z.output<Schema> {
  const first = schema.safeParse(yaml.data);
  if (first.success) return first.data;
  const issues = first.error.issues.flatMap(narrowed);
  if (sum(issues.map((issue) => (issue.code === "unrecognized_keys" ? issue.keys.length : 1))) > MAX_FAULTS) {
    yaml.addError(
      `the file has over ${MAX_FAULTS} unknown keys and wrong values`,
      yaml.placeOf(issues[0]?.path ?? []),
      "Check that this is the right file.",
    );
    yaml.throwErrors();
  }
  for (const issue of issues) {
    const value = valueAt(yaml.data, issue.path);
    if (issue.code !== "unrecognized_keys") {
      const [reason, nextStep] = describe(issue, value);
      yaml.addError(reason, yaml.placeOf(issue.path), nextStep);
      continue;
    }
    for (const key of issue.keys) {
      const nextStep = didYouMean(keyName(key), new Set(knownKeys(schema, issue.path)));
      onUnknownKey({
        message: `unknown key "${keyName(key)}"`,
        place: yaml.placeOf([...issue.path, key], "key"),
        nextStep,
      });
      delete (value as Record<string, unknown>)[key];
    }
  }
  yaml.throwErrors();
  return validate(yaml, schema, () => {});
}
