import { groupBy } from "../core/arrays.js";
import { type Design, type DesignColumn, varies } from "./design.js";

/** Equal for two parameters if each one's value always tells the other's. */
function patternOf({ codes, levels }: DesignColumn): string {
  // Where values hardly repeat, any two parameters tell each other; only the same or the opposite order says something.
  if (levels.length > codes.length / 2 && codes.length > 4) {
    const isRising = (codes.find((code) => code !== codes[0]) as number) > (codes[0] as number);
    return `order ${(isRising ? codes : codes.map((code) => levels.length - 1 - code)).join()}`;
  }
  const firstSeen = new Map<number, number>();
  return codes.map((code) => firstSeen.get(code) ?? firstSeen.set(code, firstSeen.size).size - 1).join();
}

/** The groups of parameters that never varied apart, so that no fit can tell whose effect it sees. */
export function confoundedGroups({ columns }: Design): string[][] {
  return [...groupBy(columns.filter(varies), patternOf).values()]
    .filter((group) => group.length > 1)
    .map((group) => group.map(({ name }) => name));
}
