import type { ErrorDetails } from "./errors.js";

/** Something that the user should know, though the work goes on. Each stage lists its codes in one union type. */
export interface Warning<Code extends string = string> extends ErrorDetails {
  code: Code;
  message: string;
  nextStep: string;
}

export interface Progress {
  task: string;
  done: number;
  total: number;
  detail?: string;
}

/** How a stage speaks while it works. Only the command line prints. */
export interface Observer {
  warn(warning: Warning): void;
  progress(progress: Progress): void;
  /** A fact worth a line, such as the step that has just begun. */
  note(text: string): void;
}

export const silent: Observer = { warn() {}, progress() {}, note() {} };

/** An observer that also keeps the warnings, so that they can be stored with a result. */
export function keepingWarnings(inner: Observer = silent): Observer & { warnings: Warning[] } {
  const warnings: Warning[] = [];
  return {
    warnings,
    warn(warning: Warning): void {
      warnings.push(warning);
      inner.warn(warning);
    },
    progress: (progress) => inner.progress(progress),
    note: (text) => inner.note(text),
  };
}
