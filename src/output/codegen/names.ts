import { cached } from "../../core/cached.js";
import { packageVersion } from "../../core/package-path.js";
import type { Model } from "../../model/types.js";
import { plainName } from "../names.js";

/** Letters, digits and single underscores. It may be empty, or start with a digit. */
export function wordOf(name: string): string {
  return plainName(name).replace(/[-_]+/g, "_").replace(/^_|_$/g, "");
}

/** Gives each thing an identifier that no other has. */
export class Identifiers {
  private readonly byKey = new Map<unknown, string>();
  private readonly taken: Set<string>;
  /** For each stem, the first number that may still be free. */
  private readonly nextNumbers = new Map<string, number>();

  constructor(reserved: Iterable<string>) {
    this.taken = new Set(reserved);
  }

  of(key: unknown, wanted: string): string {
    return cached(this.byKey, key, () => {
      const stem = wordOf(wanted).replace(/^(?=\d|$)/, "n");
      let [name, count] = [stem, this.nextNumbers.get(stem) ?? 2];
      while (this.taken.has(name)) name = `${stem}_${count++}`;
      this.nextNumbers.set(stem, count);
      this.taken.add(name);
      return name;
    });
  }
}

export function nameOfModel({ automaton }: Model): string {
  return wordOf(automaton?.name ?? "model")
    .toLowerCase()
    .replace(/^(?=\d|$)/, "m");
}

export function headline({ provenance }: Model): string {
  const origin = { wattomata: "", dfatool: " from dfatool's model", "data-sheet": " from data-sheet figures" }[
    provenance.origin
  ];
  return `Written by Wattomata ${packageVersion()}${origin}${provenance.simulated ? " from simulated data" : ""}. Do not edit it: export it again.`;
}
