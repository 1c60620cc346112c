import type { KnownWarning, Observer } from "../../core/observer.js";
import { formatCount } from "../../core/units.js";

export type Warn = (warning: KnownWarning) => void;

/** Says which other files were read, or what was chosen. */
export type Note = (text: string) => void;

/** For a file that says how many samples it should hold. */
export function warnIfShort(file: string, found: number, expected: number, warn: Warn): void {
  if (!(found < expected)) return;
  warn({
    code: "cut-off",
    message: `the file is cut off: it holds ${formatCount(found, "sample")} of ${formatCount(expected, "sample")}`,
    place: { file },
    nextStep: "If the rest matters, copy or save the file again.",
  });
}

export const NEGATIVE_TOTAL: KnownWarning = {
  code: "negative-total",
  message: "the load gives back more than it draws, so its energy is negative",
  nextStep:
    "If the shunt is wired in reverse, invert the signal, as in --column current=-mA or in the formula of --current. Otherwise check the meter's zero.",
};

/** A trace is read several times, and what is wrong with it is said once. */
export function warnOnce(observer: Observer): Warn {
  const given = new Set<string>();
  return (warning) => {
    const key = `${warning.place?.file}\n${warning.message}`;
    if (!given.has(key)) observer.warn(warning);
    given.add(key);
  };
}
