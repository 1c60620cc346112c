import type { Model } from "../../model/types.js";

/** The device's or the project's name, or else that of the only subject or the first source. */
export function titleOf({ automaton, productLine, subjects: [first, second], provenance }: Model): string {
  const source = provenance.sources[0]?.split(/[\\/]/).findLast(Boolean);
  return automaton?.name ?? productLine?.project ?? (second ? source : first?.name) ?? "Model";
}
