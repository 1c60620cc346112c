import type { Observer } from "../core/observer.js";
import type { Model } from "../model/types.js";

export interface ExportedFile {
  /** A plain file name with its ending. A format that gives one file uses it when the output is a folder. */
  name: string;
  content: string | Uint8Array;
}

export interface ExportOptions {
  /** Use the formula tree even where a second predictor is stored. */
  formulaOnly?: boolean;
}

/** Turns a model into files. It writes nothing itself, and throws if the model lacks what the format needs. */
export interface Exporter<Options extends ExportOptions = ExportOptions> {
  export(model: Model, options: Options, observer: Observer): ExportedFile[] | Promise<ExportedFile[]>;
}
