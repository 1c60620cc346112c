import type { Command } from "commander";

interface CommandEntry {
  name: string;
  summary: string;
  /** The heading under which `--help` lists it. */
  group: string;
  /** Only the command that runs is loaded, which keeps the start quick. */
  load(): Promise<{ define(command: Command): void }>;
}

function group(
  heading: string,
  commands: Array<[name: string, summary: string, load: CommandEntry["load"]]>,
): CommandEntry[] {
  return commands.map(([name, summary, load]) => ({ name, summary, group: heading, load }));
}

/** The commands by the three ways in, each in the order of a user's work. */
export const COMMANDS: readonly CommandEntry[] = [
  ...group("A recording:", [
    ["profile", "Find the sleep current, the wake-ups and the battery life", () => import("./commands/profile.js")],
    ["view", "See a recording, or a meter live, in the browser", () => import("./commands/view.js")],
    ["record", "Record a trace from a meter", () => import("./commands/record.js")],
    ["trace", "Summarise or convert a trace", () => import("./commands/trace.js")],
    ["power", "Power a board from a meter, without recording", () => import("./commands/power.js")],
    ["doctor", "Find meters and boards, and test a meter or the wiring", () => import("./commands/doctor.js")],
  ]),
  ...group("Your own firmware (profile with --pin or --log, and then):", [
    ["compare", "Compare recordings or models with a baseline, as a gate in CI", () => import("./commands/compare.js")],
  ]),
  ...group("A driver's model:", [
    ["init", "Start a project for a board and a meter", () => import("./commands/init.js")],
    ["draft", "Draft an automaton from a driver's header", () => import("./commands/draft.js")],
    ["check", "Check an automaton", () => import("./commands/check.js")],
    ["measure", "Plan, build, flash, record, segment and fit on a bench", () => import("./commands/measure.js")],
    ["plan", "Choose the calls that a benchmark makes", () => import("./commands/plan.js")],
    ["generate", "Write benchmark firmware", () => import("./commands/generate.js")],
    ["segment", "Cut a trace into states and calls", () => import("./commands/segment.js")],
    ["verify", "Check a model against a fresh run on the bench", () => import("./commands/verify.js")],
  ]),
  ...group("With a model from any of them:", [
    ["predict", "Predict a workload's energy and battery life", () => import("./commands/predict.js")],
    ["optimize", "Find the settings that cost least", () => import("./commands/optimize.js")],
    ["eval", "Predict configurations with a model", () => import("./commands/eval.js")],
    ["report", "Write an HTML report", () => import("./commands/report.js")],
    ["export", "Write a model as code, plots, tables or dfatool's files", () => import("./commands/export.js")],
  ]),
  ...group("More:", [
    ["fit", "Fit models to measurements, logs or tables", () => import("./commands/fit.js")],
    ["kconfig", "Explore a Kconfig product line", () => import("./commands/kconfig.js")],
    ["demo", "Try it all on simulated devices", () => import("./commands/demo.js")],
  ]),
];
