import type { Command } from "commander";

interface CommandEntry {
  name: string;
  summary: string;
  /** Only the command that runs is loaded, which keeps the start quick. */
  load(): Promise<{ define(command: Command): void }>;
}

/** The commands, in the order of a user's work. */
export const COMMANDS: readonly CommandEntry[] = [
  {
    name: "demo",
    summary: "Measure a simulated radio, from its automaton to its model",
    load: () => import("./commands/demo.js"),
  },
  { name: "init", summary: "Start a project for a board and a meter", load: () => import("./commands/init.js") },
  { name: "check", summary: "Check an automaton", load: () => import("./commands/check.js") },
  {
    name: "doctor",
    summary: "Find meters and boards, and test the wiring",
    load: () => import("./commands/doctor.js"),
  },
  { name: "plan", summary: "Choose the calls that a benchmark makes", load: () => import("./commands/plan.js") },
  { name: "generate", summary: "Write benchmark firmware", load: () => import("./commands/generate.js") },
  {
    name: "measure",
    summary: "Plan, build, flash, record, segment and fit on a bench",
    load: () => import("./commands/measure.js"),
  },
  { name: "profile", summary: "Find where a recording's charge goes", load: () => import("./commands/profile.js") },
  {
    name: "view",
    summary: "See a recording, or a meter live, in the browser",
    load: () => import("./commands/view.js"),
  },
  { name: "record", summary: "Record a trace from a meter", load: () => import("./commands/record.js") },
  { name: "trace", summary: "Summarise or convert a trace", load: () => import("./commands/trace.js") },
  { name: "segment", summary: "Cut a trace into states and calls", load: () => import("./commands/segment.js") },
  { name: "fit", summary: "Fit models to measurements, logs or tables", load: () => import("./commands/fit.js") },
  { name: "eval", summary: "Predict configurations with a model", load: () => import("./commands/eval.js") },
  { name: "report", summary: "Write a model's HTML report", load: () => import("./commands/report.js") },
  {
    name: "predict",
    summary: "Predict a workload's energy and battery life",
    load: () => import("./commands/predict.js"),
  },
  { name: "optimize", summary: "Find the settings that cost least", load: () => import("./commands/optimize.js") },
  {
    name: "verify",
    summary: "Check a model against a fresh run on the bench",
    load: () => import("./commands/verify.js"),
  },
  {
    name: "compare",
    summary: "Compare models or measurements with a baseline",
    load: () => import("./commands/compare.js"),
  },
  {
    name: "export",
    summary: "Write a model as code, plots, tables or dfatool's files",
    load: () => import("./commands/export.js"),
  },
  { name: "kconfig", summary: "Explore a Kconfig product line", load: () => import("./commands/kconfig.js") },
];
