import type { Samples } from "../dataset/types.js";
import type { Lookup } from "../evaluate.js";
import type { AttributeModel } from "../types.js";

export type PairFinder = (configuration: Lookup) => [string, string] | undefined;

const ON = "y";

/** For each option that some build had on, the later ones that no build had on with it. */
function pairsNeverOn({ parameters, rows }: Samples): Array<[option: string, neverWith: string[]]> {
  const options = parameters
    .map((name, column) => ({ name, column, builds: rows.filter((row) => row[column] === ON) }))
    .filter(({ builds }) => builds.length > 0);
  return options.map(({ name, builds }, index) => [
    name,
    options
      .slice(index + 1)
      .filter(({ column }) => !builds.some((row) => row[column] === ON))
      .map((other) => other.name),
  ]);
}

/** Finds two options that a configuration turns on, each of which was built, but never with the other. */
export function unseenPairFinder(attribute: AttributeModel): PairFinder {
  // Asking for the samples unpacks them, which other models are spared.
  const hasOptions = [...attribute.domain.values()].some((values) => values.includes(ON));
  const neverWith = hasOptions && attribute.samples ? pairsNeverOn(attribute.samples) : [];
  return (configuration) => {
    const isOn = (option: string): boolean => configuration.get(option) === ON;
    for (const [option, others] of neverWith) {
      const other = others.length > 0 && isOn(option) ? others.find(isOn) : undefined;
      if (other !== undefined) return [option, other];
    }
    return undefined;
  };
}
