import { WattomataError } from "../../core/errors.js";
import { didYouMean } from "../../core/suggest.js";

/** A program and its arguments. They may hold placeholders such as `{firmware}`. */
export type CommandLine = readonly string[];

const PLACEHOLDERS = ["firmware", "bench", "port"] as const;
export type Places = Record<(typeof PLACEHOLDERS)[number], string>;

const PLACEHOLDER = /(?<!\$)\{([a-z]+)\}/g;
const SHELL_OPERATOR = /^(?:&&?|\|\|?|;|\d?>.*|<.*)$/;

/** Splits at blanks outside quotes. A backslash is an ordinary character, as Windows paths need. */
export function parseCommandLine(text: string): CommandLine {
  const words = text.match(/(?:"[^"]*"|'[^']*'|[^\s"']+)+|["']/g) ?? [];
  if (words.length === 0)
    throw new WattomataError("the command is empty", { nextStep: "Write one, or remove the key." });
  for (const word of words) {
    if (word === '"' || word === "'")
      throw new WattomataError("a quotation mark is not closed", { nextStep: "Close it." });
    if (SHELL_OPERATOR.test(word)) {
      throw new WattomataError(`commands run without a shell, so "${word}" has no meaning`, {
        nextStep: "Give a list of commands, or put them in a script.",
      });
    }
  }
  for (const [, name = ""] of text.matchAll(PLACEHOLDER)) {
    if (PLACEHOLDERS.some((known) => known === name)) continue;
    throw new WattomataError(`there is no placeholder {${name}}`, { nextStep: didYouMean(name, PLACEHOLDERS) });
  }
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

/** Fills in the placeholders word by word, so that a path with blanks or quotes stays one argument. */
export function fillIn(command: CommandLine, places: Places): string[] {
  return command.map((word) => word.replace(PLACEHOLDER, (_, name: keyof Places) => places[name]));
}
