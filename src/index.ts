export type { Automaton, Call } from "./automaton/types.js";
export { WattomataError } from "./core/errors.js";
export type { Observer, Warning } from "./core/observer.js";
