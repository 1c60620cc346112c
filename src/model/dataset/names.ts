import { unique } from "../../core/arrays.js";
import { UsageError } from "../../core/errors.js";
import { didYouMean } from "../../core/suggest.js";
import type { DataOptions } from "./types.js";

/** The known name that is spelled so, or else the only one that differs in letter case alone. */
export function matchName(given: string, known: readonly string[]): string | undefined {
  if (known.includes(given)) return given;
  const [only, other] = unique(known.filter((name) => name.toLowerCase() === given.toLowerCase()));
  return other === undefined ? only : undefined;
}

export function knownName(given: string, known: readonly string[], what: string): string {
  const name = matchName(given.trim(), known);
  if (name !== undefined) return name;
  throw new UsageError(`there is no ${what} "${given.trim()}"`, { nextStep: didYouMean(given.trim(), unique(known)) });
}

/** Takes lists such as `a,b` apart, unless a known name holds that comma. */
export function splitNames(lists: readonly string[], known: readonly string[]): string[] {
  return lists
    .flatMap((list) => (matchName(list, known) === undefined ? list.split(",") : [list]))
    .map((name) => name.trim());
}

export function knownNames(lists: readonly string[], known: readonly string[], what: string): string[] {
  return unique(splitNames(lists, known).map((name) => knownName(name, known, what)));
}

/** Splits `NAME=VALUE` at its first equals sign. */
export function splitAssignment(text: string, example: string): [name: string, value: string] {
  const [, name, value] = /^([^=]+)=(.+)$/s.exec(text.trim()) ?? [];
  if (name !== undefined && value !== undefined) return [name.trim(), value.trim()];
  throw new UsageError(`"${text}" does not give a name and a value`, { nextStep: `Write it like ${example}.` });
}

/** The attributes that `--derive` and `--total` add. */
export function addedNames({ derive = [], total = [] }: DataOptions): string[] {
  return [...derive, ...total].map((assignment) => assignment.replace(/=.*/s, "").trim());
}
