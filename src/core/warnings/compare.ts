import { kind } from "./kind.js";

/** About comparing. */
export const COMPARE_WARNINGS = {
  "not-compared": kind("Something is on one side only, and was not compared."),
  unclear: kind("A regression was neither shown nor ruled out."),
};
