import { Command, CommanderError } from "commander";
import { ErrorList, explainFileError, messageOf, UsageError, WattomataError } from "../core/errors.js";
import { implausibleQuantity } from "../core/implausible.js";
import { packageVersion } from "../core/package-path.js";
import { COMMANDS } from "./command-list.js";
import { printData, printError, STANDARD_OUTPUT, terminalObserver } from "./terminal.js";

const EXIT_FAILURE = 1;
const EXIT_WRONG_CALL = 2;

async function run(args: string[]): Promise<void> {
  const program = new Command("wattomata")
    .description("Tells where a device's energy goes: from a recording, your own firmware, or a driver.")
    .version(packageVersion())
    .addHelpText(
      "after",
      "\nExamples:\n  wattomata demo\n  wattomata profile beacon.ppk2 --voltage 3V --battery 220mAh@3V",
    )
    .configureOutput({ writeOut: printData })
    .exitOverride()
    .enablePositionalOptions();
  const wanted = args[0] === "help" ? args[1] : args[0];
  for (const { name, summary, group, load } of COMMANDS) {
    const command = program.command(name).summary(summary).description(summary).helpGroup(group);
    if (name === wanted) (await load()).define(command);
  }
  program.commandsGroup("More:").helpCommand("help [command]", "Show a command's options");
  program.hook("preAction", () => {
    for (const arg of args) {
      const warning = implausibleQuantity(arg.replace(/^--[\w-]+=|@.*/g, ""));
      if (warning) terminalObserver().warn(warning);
    }
  });
  await program.parseAsync(args, { from: "user" });
}

function exitCodeFor(thrown: unknown, file?: string): number {
  // Whichever write met a full or read-only disk, it is no fault of ours.
  const error = explainFileError(thrown, file ?? (thrown as NodeJS.ErrnoException | undefined)?.path);
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_WRONG_CALL;
  if (error instanceof ErrorList) for (const { message } of error.errors) printError(message);
  else if (error instanceof WattomataError) printError(error.message);
  else if (process.env.WATTOMATA_DEBUG && error instanceof Error) printError(error.stack ?? error.message);
  else
    printError(`${messageOf(error)}\n  This is a fault in Wattomata. Set WATTOMATA_DEBUG=1 to see where it happened.`);
  return error instanceof UsageError ? EXIT_WRONG_CALL : EXIT_FAILURE;
}

// A reader such as `head` may stop early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? 0 : exitCodeFor(error, STANDARD_OUTPUT)),
);
// A message to a full disk, or to a terminal that has gone, must not end the work.
process.stderr.on("error", () => {});

try {
  await run(process.argv.slice(2));
} catch (error) {
  process.exitCode = exitCodeFor(error);
}
