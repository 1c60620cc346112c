import { WattomataError } from "../../../core/errors.js";
import { type Configuration, parseNumber, type Value } from "../../../core/values.js";
import type { DotConfig, KconfigChoice, KconfigOption, ProductLine } from "./types.js";

/** Kconfig takes a comment after y, m or n. */
const ASSIGNMENT = /^(\w+)=([ymn](?=\s*#)|.*)/;
/** Kconfig's three levels: off, module, on. */
export const LEVELS = ["n", "m", "y"];
const NOT_SET = /^#\s*(\w+)\s+is\s+not\s+set$/;
const HEX = /^(?:0x)?([\da-f]+)$/i;

/** Whether a text is a `.config` and not a table, by its first line that is not a plain comment. */
export function looksLikeDotConfig(text: string): boolean {
  return /^(?:(?!sep=)\w+=|#\s*\w+\s+is\s+not\s+set)/.test(
    /^\s*([^#\s].*|#\s*\w+\s+is\s+not\s+set)/m.exec(text)?.[1] ?? "",
  );
}

export function parseDotConfig(text: string, file: string, prefix = "CONFIG_"): DotConfig {
  const settings = new Map<string, string>();
  for (const [index, line] of text
    .split("\n")
    .map((source) => source.trim())
    .entries()) {
    const [, name, value = "n"] = ASSIGNMENT.exec(line) ?? NOT_SET.exec(line) ?? [];
    if (name !== undefined) settings.set(name.startsWith(prefix) ? name.slice(prefix.length) : name, value);
    else if (line !== "" && !line.startsWith("#")) {
      throw new WattomataError("this line sets no option", {
        place: { file, line: index + 1 },
        nextStep: `Write it like ${prefix}NAME=y.`,
      });
    }
  }
  return settings;
}

/** The number that a setting of an `int` or `hex` option spells. Without a type, only `0x` marks hexadecimal. */
export function numberIn(text: string, type?: KconfigOption["type"]): number | undefined {
  const digits = type === "hex" || /^0x/i.test(text) ? HEX.exec(text)?.[1] : undefined;
  return digits === undefined ? parseNumber(text) : Number.parseInt(digits, 16);
}

export function spellNumber(value: number, type: KconfigOption["type"]): string {
  return type === "hex" ? `0x${value.toString(16)}` : String(value);
}

/** The choices that are one parameter each. Several members of a tristate choice may be modules, so it never is. */
export function parameterChoices({ choices, booleanChoices }: ProductLine): KconfigChoice[] {
  return booleanChoices ? [] : choices.filter(({ type }) => type === "bool");
}

/** The options that are parameters under their own names. */
export function parameterOptions(line: ProductLine): KconfigOption[] {
  const merged = new Set(parameterChoices(line).map(({ name }) => name));
  return line.options.filter(({ type, choice }) => type !== "string" && !(choice !== undefined && merged.has(choice)));
}

/** What does not suit a known type stays text, so that it is noticed. */
function parameterValue(text = "", type?: KconfigOption["type"]): Value | undefined {
  if (LEVELS.includes(text)) return text;
  return numberIn(text, type) ?? (type && text !== "" ? text : undefined);
}

/** The parameters that models see. Strings are left out, and an option that is not written is unset. */
export function configurationOfSettings(settings: DotConfig, line?: ProductLine): Configuration {
  const entries: Array<[string, Value | undefined]> = line
    ? [
        ...parameterOptions(line).map(({ name, type }): [string, Value | undefined] => [
          name,
          parameterValue(settings.get(name), type),
        ]),
        ...parameterChoices(line).map(({ name, members }): [string, Value | undefined] => [
          name,
          members.find((member) => settings.get(member) === "y"),
        ]),
      ]
    : [...settings].map(([name, text]) => [name, parameterValue(text)]);
  return new Map(entries.filter((entry): entry is [string, Value] => entry[1] !== undefined));
}

export function settingsOfConfiguration(line: ProductLine, configuration: Configuration): DotConfig {
  const settings = new Map<string, string>();
  for (const { name, type } of parameterOptions(line)) {
    const value = configuration.get(name);
    if (value !== undefined) settings.set(name, typeof value === "number" ? spellNumber(value, type) : value);
  }
  for (const { name, members } of parameterChoices(line)) {
    const chosen = configuration.get(name);
    if (chosen !== undefined) for (const member of members) settings.set(member, member === chosen ? "y" : "n");
  }
  return settings;
}

/** A `.config` with these parameters, in the Kconfig file's order. Kconfig fills in the strings from their defaults. */
export function formatDotConfig(line: ProductLine, configuration: Configuration): string {
  const settings = settingsOfConfiguration(line, configuration);
  return line.options
    .filter(({ name }) => settings.has(name))
    .map(({ name }) =>
      settings.get(name) === "n"
        ? `# ${line.prefix}${name} is not set\n`
        : `${line.prefix}${name}=${settings.get(name)}\n`,
    )
    .join("");
}
