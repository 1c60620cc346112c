import type { Automaton, Transition } from "./types.js";

const DEFAULT_DWELL_S = 0.02;

/** How long a benchmark stays in `state` after `transition`, or after a reset if there is none. */
export function dwellAfter(automaton: Automaton, state: string, transition?: Transition, fallback_s?: number): number {
  return (
    transition?.dwell_s ??
    automaton.states.get(state)?.dwell_s ??
    fallback_s ??
    automaton.codegen.dwell_s ??
    DEFAULT_DWELL_S
  );
}
