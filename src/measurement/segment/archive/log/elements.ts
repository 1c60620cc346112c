import * as z from "zod";
import { isJsonObject } from "../../../../core/json.js";
import { parseValue, type Value } from "../../../../core/values.js";
import type { ArchiveCall, Listed } from "../types.js";

/** dfatool stores its options as numbers or as strings. */
export const setting = z
  .union([z.number(), z.string().trim().min(1).transform(Number)])
  .pipe(z.number().positive())
  .nullish();

export const microseconds = z
  .array(z.number().nonnegative().nullable())
  .nullish()
  .transform((list) => (list ?? []).map((value) => (value === null ? undefined : value / 1e6)));

const element = z.object({
  isa: z.enum(["state", "transition"]),
  name: z.string(),
  parameter: z
    .unknown()
    .optional()
    .transform((listed): Listed => new Map(isJsonObject(listed) ? Object.entries(listed) : [])),
  args: z.array(z.unknown()).nullish(),
  return_values: z.array(z.unknown()).nullish(),
  offline_aggregates: z.object({ duration: microseconds }).nullish(),
  plan: z.object({ level: z.string().nullish() }).nullish(),
});

export type Element = z.output<typeof element>;

/** dfatool calls one walk through the automaton a trace. Calls and states take turns in it, from `first` on. */
export function walkSchema(
  first: Element["isa"],
): z.ZodType<{ trace: Element[]; start_offset: Array<number | undefined> }> {
  const takeTurns = (trace: Element[]): boolean =>
    trace.length % 2 === 0 && trace.every(({ isa }, index) => (isa === first) === (index % 2 === 0));
  return z.object({
    trace: z.array(element).refine(takeTurns, `calls and states must come in pairs, with the ${first} first`),
    start_offset: microseconds,
  });
}

/** A parameter or an argument as models see it. Null and "" say that it is unknown. */
export function valueOfJson(json: unknown): Value | undefined {
  if (json == null || json === "") return undefined;
  if (typeof json === "string") return parseValue(json);
  return typeof json === "number" ? json : JSON.stringify(json);
}

export const argumentOfJson = (json: unknown): Value => valueOfJson(json) ?? "NULL";

/** What a call's element and the element of the state after it say by themselves. */
export function visitOf(
  call: Element,
  state: Element | undefined,
): Omit<ArchiveCall, "origin" | "destination" | "afterReset" | "endsWalk"> {
  return {
    name: call.name,
    args: (call.args ?? []).map(argumentOfJson),
    interrupt: call.plan?.level === "epilogue",
    after: (state ?? call).parameter,
    durations_s: call.offline_aggregates?.duration ?? [],
    stays_s: state?.offline_aggregates?.duration ?? [],
    returned: call.return_values ?? [],
    stayUnknown: state === undefined,
    planned: call.plan != null,
  };
}
