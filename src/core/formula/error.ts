import { WattomataError } from "../errors.js";

/** A formula that cannot be parsed. A caller that rewrote the text first quotes the original with `detail`. */
export class FormulaError extends WattomataError {
  constructor(
    where: string,
    readonly detail: string,
    nextStep: string,
    readonly kind: "syntax" | "unknown-function",
  ) {
    super(`${where}: ${detail}`, { nextStep });
  }
}
