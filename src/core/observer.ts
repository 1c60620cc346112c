import type { ErrorDetails } from "./errors.js";
import type { FieldsOf, WarningCode } from "./warnings/catalogue.js";

/** Something that the user should know, though the work goes on. A stored one may have any code. */
export interface Warning<Code extends string = string> extends ErrorDetails {
  code: Code;
  message: string;
  nextStep: string;
}

/** A warning of the catalogue, with the fields of its code. Logic reads those, and never the message. */
export type KnownWarning<Code extends WarningCode = WarningCode> = { [C in Code]: Warning<C> & FieldsOf<C> }[Code];

export interface Progress {
  task: string;
  done: number;
  total: number;
  detail?: string;
}

/** How a stage speaks while it works. Only the command line prints. */
export interface Observer {
  warn(warning: KnownWarning): void;
  progress(progress: Progress): void;
  /** A fact worth a line, such as the step that has just begun. */
  note(text: string): void;
}

/** The library's users may pass warnings of their own through an observer. */
export interface LibraryObserver extends Observer {
  warn(warning: Warning): void;
}

export const silent: Observer = { warn() {}, progress() {}, note() {} };

export function hasCode<Code extends WarningCode>(warning: Warning, code: Code): warning is KnownWarning<Code> {
  return warning.code === code;
}

/** Gives a stored warning again. An earlier release may have stored it without its fields. */
export function repeatWarning(observer: Observer, warning: Warning): void {
  observer.warn(warning as KnownWarning);
}

/** An observer that also keeps the warnings, so that they can be stored with a result. */
export function keepingWarnings(inner: Observer = silent): Observer & { warnings: KnownWarning[] } {
  const warnings: KnownWarning[] = [];
  return {
    warnings,
    warn(warning: KnownWarning): void {
      warnings.push(warning);
      inner.warn(warning);
    },
    progress: (progress) => inner.progress(progress),
    note: (text) => inner.note(text),
  };
}
