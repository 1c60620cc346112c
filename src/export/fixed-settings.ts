import { normalise } from "../automaton/step.js";
import type { Automaton, Transition } from "../automaton/types.js";
import type { Configuration } from "../core/values.js";

/** What a call sets whatever its arguments are, as models see it. */
export function fixedSettings(automaton: Automaton, { setParameters }: Transition): Configuration {
  return new Map([...setParameters].map(([name, value]) => [name, normalise(automaton, name, value)]));
}
