import * as z from "zod";

const OPERATORS = ["and", "or", "not", "=", "!=", "<", "<=", ">", ">="] as const;

/** A constant, the value of an option or the mode of a choice, or an operator with its operands. */
export type KconfigExpression =
  string | ["option" | "choice", string] | [(typeof OPERATORS)[number], KconfigExpression, ...KconfigExpression[]];

function isExpression(value: unknown): boolean {
  if (!Array.isArray(value)) return typeof value === "string";
  const [head, ...rest] = value;
  if (head === "option" || head === "choice") return typeof rest[0] === "string";
  return OPERATORS.includes(head) && rest.length > 0 && rest.every(isExpression);
}

const expression = z.custom<KconfigExpression>(isExpression, "a Kconfig expression is expected");

const optionSchema = z.object({
  name: z.string(),
  type: z.enum(["bool", "tristate", "int", "hex", "string"]),
  /** How far a user may set it. */
  visible: expression,
  depends: expression,
  selected: expression,
  implied: expression,
  /** The first whose condition holds counts, here and in `ranges`. */
  defaults: z.array(z.tuple([expression, expression])),
  ranges: z.array(z.tuple([expression, expression, expression])),
  choice: z.string().optional(),
});

const choiceSchema = z.object({
  name: z.string(),
  type: z.enum(["bool", "tristate"]),
  optional: z.boolean(),
  visible: expression,
  members: z.array(z.string()),
  defaults: z.array(z.tuple([z.string(), expression])),
});

/** A Kconfig file as Kconfiglib understood it, so that a model needs neither the file nor Python. */
export const productLineSchema = z.object({
  project: z.string(),
  /** SHA-256 of the top Kconfig file. */
  kconfigHash: z.string(),
  /** What names start with in a `.config`. */
  prefix: z.string(),
  /** Whether tristate options may be `m`. */
  modules: expression,
  options: z.array(optionSchema),
  choices: z.array(choiceSchema),
  /** Whether a choice's members are the parameters, and not the choice. */
  booleanChoices: z.boolean().optional(),
});

export type KconfigOption = z.output<typeof optionSchema>;
export type KconfigChoice = z.output<typeof choiceSchema>;
export type ProductLine = z.output<typeof productLineSchema>;

/** What a `.config` holds: each symbol's value as it is written there, a string's with its quotation marks. */
export type DotConfig = ReadonlyMap<string, string>;
