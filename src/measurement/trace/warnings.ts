import type { KnownWarning, Observer } from "../../core/observer.js";

export type Warn = (warning: KnownWarning) => void;

export const NEGATIVE_TOTAL: KnownWarning = {
  code: "negative-total",
  message: "the load gives back more than it draws, so its energy is negative",
  nextStep:
    "If the shunt is wired the other way round, turn a table's sign, as in --column current=-mA. Else check the meter's zero.",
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
