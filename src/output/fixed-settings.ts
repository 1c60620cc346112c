import type { Configuration } from "../core/values.js";
import { normalise } from "../device/automaton/step.js";
import type { Automaton, Transition } from "../device/automaton/types.js";

/** What a call sets whatever its arguments are, as models see it. */
export function fixedSettings(automaton: Automaton, { setParameters }: Transition): Configuration {
  return new Map([...setParameters].map(([name, value]) => [name, normalise(automaton, name, value)]));
}
