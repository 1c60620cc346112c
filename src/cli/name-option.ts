import type { Command } from "commander";

const SPELLINGS = ["name", "only", "calls"] as const;

/** Lets the other spellings of a flag that selects by name stand for `flag`, which the command has already. */
export function addNameAliases(command: Command, flag: (typeof SPELLINGS)[number]): Command {
  const main = command.options.find(({ long }) => long === `--${flag}`);
  const passOn = (names: string): void => {
    command.setOptionValueWithSource(flag, main?.parseArg?.(names, command.getOptionValue(flag)) ?? names, "cli");
  };
  for (const alias of SPELLINGS.filter((spelling) => spelling !== flag)) {
    command.option(`--${alias} <names>`, `the same as --${flag}`, passOn);
    command.hook("preAction", () => void delete command.opts()[alias]);
  }
  return command;
}
