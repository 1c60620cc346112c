import * as z from "zod";
import { WattomataError } from "./errors.js";
import { type BaseUnit, parseQuantity } from "./units.js";

/** A setting that `parse` reads from text. A bare number passes as text, so that the message can ask for its unit. */
export function parsedSetting<T>(parse: (text: string) => T): z.ZodType<T, string | number> {
  return z.union([z.string(), z.number()]).transform((text, context) => {
    try {
      return parse(String(text));
    } catch (error) {
      if (!(error instanceof WattomataError)) throw error;
      context.addIssue(`${error.reason}. ${error.nextStep ?? ""}`.trim());
      return z.NEVER;
    }
  });
}

/** An optional setting with a unit, such as `20 ms`, as a number in `base`. */
export function quantitySetting(
  base: BaseUnit,
  description: string,
  { mayBeZero = false } = {},
): z.ZodOptional<z.ZodType<number, string | number>> {
  const setting = parsedSetting((text) => {
    const value = parseQuantity(text, base);
    if (value > 0 || (value === 0 && mayBeZero)) return value;
    throw new WattomataError(mayBeZero ? "it must not be negative" : "it must be above 0");
  });
  return setting.optional().describe(description);
}
