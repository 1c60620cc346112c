import { type Command, InvalidArgumentError } from "commander";
import { WattomataError } from "../../core/errors.js";
import { formatCount } from "../../core/units.js";
import type { ExploreOptions } from "../../model/kconfig/explore.js";
import { examples, positiveQuantity, repeatable, wholeNumber } from "../options.js";
import { print, printJson, terminalObserver } from "../terminal.js";

interface Options extends Omit<ExploreOptions, "commands" | "timeout_s" | "signal"> {
  output: string;
  json?: boolean;
  timeout?: number;
  buildCommand?: string;
  cleanCommand?: string;
  randconfigCommand?: string;
  attributeCommand?: string;
  keysCommand?: string;
}

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

function shard(text: string): ExploreOptions["shard"] {
  const [index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Write it like 2/8, counting from 1.");
}

async function explore(project: string, { output, json, timeout, ...options }: Options): Promise<void> {
  const { exploreProject } = await import("../../model/kconfig/explore.js");
  const stop = new AbortController();
  const interrupt = (): void =>
    stop.abort(
      new WattomataError("interrupted; the finished builds are kept", {
        nextStep: "Run the same command again to go on.",
      }),
    );
  for (const signal of STOP_SIGNALS) process.on(signal, interrupt);
  const commands = {
    build: options.buildCommand,
    clean: options.cleanCommand,
    randconfig: options.randconfigCommand,
    attributes: options.attributeCommand,
    keys: options.keysCommand,
  };
  const result = await exploreProject(
    project,
    output,
    { ...options, commands, timeout_s: timeout, signal: stop.signal },
    terminalObserver(),
  )
    // Ctrl-C ends Python too, which is then not the error to report.
    .catch((error: unknown) => Promise.reject(stop.signal.reason ?? error));
  if (json) return printJson({ ...result, warnings: terminalObserver().warnings });
  print(
    `${formatCount(result.planned, "configuration")}: ${result.built} built, ${result.failed} failed, ${result.skipped} there already`,
  );
  print(`Next: wattomata fit ${output} -o model.json`);
}

export function define(command: Command): void {
  const help = examples(
    "wattomata kconfig explore . -o results --random 200 --jobs 4",
    "wattomata kconfig explore . -o results --neighbourhood .config --build-command 'make -j4'",
  );
  command
    .addHelpText("after", help)
    .command("explore")
    .description("Build and measure configurations of a Kconfig project")
    .argument("<project>", "the folder with the Kconfig file and the Makefile")
    .requiredOption("-o, --output <folder>", "the results; what it holds already is not built again")
    .option("--random <n>", "build n distinct random configurations", wholeNumber(1))
    .option("--with-neighbourhood", "and each one's neighbours: every switch toggled, every range stepped through")
    .option("--neighbourhood <file>", "build this .config and its neighbours", repeatable)
    .option("--enumerate", "build every configuration")
    .option("--seed <n>", "seed of the random configurations (default: 1)", wholeNumber(0))
    .option("--repeat <n>", "measure each build this often (default: 1)", wholeNumber(1))
    .option("--jobs <n>", "build in this many copies of the project at once (default: 1)", wholeNumber(1))
    .option("--shard <i/n>", "build only the i-th of n parts", shard)
    .option("--timeout <time>", "stop a command after this long (default: 30min)", positiveQuantity("s"))
    .option("--retry-failed", "build again what failed before")
    .option("--max-builds <n>", "refuse a larger plan (default: 10000)", wholeNumber(1))
    .option("--kconfig <file>", "the top Kconfig file (default: Kconfig in the project)")
    .option("--python <program>", "the Python that has Kconfiglib (default: the first that does)")
    .option("--build-command <command>", "default: make")
    .option("--clean-command <command>", "default: make clean; '' for none")
    .option("--randconfig-command <command>", "default: make randconfig, if there is one; '' for Kconfiglib's draws")
    .option("--attribute-command <command>", "prints the values (default: make nfpvalues)")
    .option("--keys-command <command>", "prints their units (default: make nfpkeys, if there is one)")
    .option("--json", "print the counts as JSON")
    .addHelpText("after", help)
    .action(explore);
}
