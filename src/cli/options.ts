import { type Command, InvalidArgumentError } from "commander";
import { WattomataError } from "../core/errors.js";
import { type BaseUnit, parsePercent, parseQuantity } from "../core/units.js";
import { parseNumber } from "../core/values.js";

/** Makes an option's parser of a function that throws our errors, so that a bad value is a wrong call. */
export function optionParser<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      if (error instanceof WattomataError)
        throw new InvalidArgumentError(`${error.reason}. ${error.nextStep ?? ""}`.trim());
      throw error;
    }
  };
}

/** For options such as `--voltage 3.3V`. */
export function positiveQuantity(base: BaseUnit): (text: string) => number {
  return optionParser((text) => {
    const value = parseQuantity(text, base);
    if (value <= 0) throw new InvalidArgumentError("It must be above 0.");
    return value;
  });
}

export function wholeNumber(min: number): (text: string) => number {
  return (text) => {
    const value = parseNumber(text);
    if (value !== undefined && Number.isSafeInteger(value) && value >= min) return value;
    throw new InvalidArgumentError(`It must be a whole number of at least ${min}.`);
  };
}

/** `5%` as 0.05. */
export function percentage(text: string): number {
  const share = optionParser(parsePercent)(text);
  if (share < 0) throw new InvalidArgumentError("It must not be negative.");
  return share;
}

/** For an option that may be given several times. */
export function repeatable(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** `--help` lists the options that `add` adds under `heading`, unless the command has chosen a heading for them. */
export function underHeading(heading: string, command: Command, add: (command: Command) => Command): Command {
  const before = command.options.length;
  for (const option of add(command).options.slice(before)) option.helpGroupHeading ??= heading;
  return command;
}

/** The end of a command's help. */
export function examples(...lines: string[]): string {
  return `\n${lines.length === 1 ? "Example" : "Examples"}:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}
