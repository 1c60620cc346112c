import type { Exporter } from "../exporter.js";

export interface Format {
  summary: string;
  /** Whether it gives one file, or any number for a folder. */
  output: "file" | "folder";
  /** Only the format that is used is loaded. */
  load(): Promise<Exporter>;
}

export const FORMATS = {
  c: {
    summary: "a header that evaluates the model and keeps account of energy on the device",
    output: "file",
    load: async () => (await import("../codegen/c/header.js")).cExporter,
  },
  typescript: {
    summary: "a stand-alone module",
    output: "file",
    load: async () => (await import("../codegen/typescript.js")).typescriptExporter,
  },
  python: {
    summary: "a stand-alone module",
    output: "file",
    load: async () => (await import("../codegen/python.js")).pythonExporter,
  },
  dot: {
    summary: "the automaton and each model's tree, for Graphviz",
    output: "folder",
    load: async () => (await import("./graphs.js")).dotExporter,
  },
  svg: {
    summary: "the automaton and each model's tree, drawn",
    output: "folder",
    load: async () => (await import("./graphs.js")).svgExporter,
  },
  "plot-svg": {
    summary: "the report's plots",
    output: "folder",
    load: async () => (await import("./plots.js")).svgPlotExporter,
  },
  "plot-pdf": {
    summary: "the report's plots",
    output: "folder",
    load: async () => (await import("./plots.js")).pdfPlotExporter,
  },
  csv: {
    summary: "observations, predictions and curves",
    output: "folder",
    load: async () => (await import("./tables.js")).csvExporter,
  },
  pgf: {
    summary: "observations, predictions and curves, for pgfplots",
    output: "folder",
    load: async () => (await import("./tables.js")).pgfExporter,
  },
  latex: {
    summary: "a table of the models, and their formulas",
    output: "file",
    load: async () => (await import("./latex.js")).latexExporter,
  },
  dataref: {
    summary: "each figure under a key, for LaTeX's dataref",
    output: "file",
    load: async () => (await import("./dataref.js")).datarefExporter,
  },
  markdown: {
    summary: "a summary",
    output: "file",
    load: async () => (await import("./markdown.js")).markdownExporter,
  },
  workload: {
    summary: "the workload that was learned for each run of a log",
    output: "folder",
    load: async () => (await import("./workload.js")).workloadExporter,
  },
  "dfatool-model": {
    summary: "what dfatool's --export-json writes",
    output: "file",
    load: async () => (await import("./dfatool/model.js")).dfatoolModelExporter,
  },
  "dfatool-energy-model": {
    summary: "what dfatool's --export-energymodel writes",
    output: "file",
    load: async () => (await import("./dfatool/energy-model.js")).energyModelExporter,
  },
  webconf: {
    summary: "a Kconfig model for kconfig-webconf",
    output: "file",
    load: async () => (await import("./webconf.js")).webconfExporter,
  },
} as const satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;
