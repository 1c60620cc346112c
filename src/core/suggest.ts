import { distance } from "fastest-levenshtein";

const MAX_NAMES_LISTED = 12;

/** The known name that `name` is most likely a misspelling of. */
export function closestName(name: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(name.length / 3)) + 1;
  for (const candidate of known) {
    const apart = distance(name.toLowerCase(), candidate.toLowerCase());
    if (apart < bestDistance && apart < Math.max(name.length, candidate.length))
      [best, bestDistance] = [candidate, apart];
  }
  return best;
}

/** The next step after an unknown name: the closest known one, or else the list. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const names = [...known];
  const closest = closestName(name, names);
  if (closest !== undefined) return `Did you mean "${closest}"?`;
  if (names.length === 0) return "None is declared.";
  return `Choose from: ${names.slice(0, MAX_NAMES_LISTED).join(", ")}${names.length > MAX_NAMES_LISTED ? ", …" : "."}`;
}
