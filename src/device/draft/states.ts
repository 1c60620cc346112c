import { unique } from "../../core/arrays.js";
import { INITIAL_STATE } from "../automaton/types.js";
import type { DraftCall } from "./calls.js";
import { isLowPower } from "./roles.js";

/** `src` and `dst`, or without `dst` the states of `loop`. */
export interface DraftEdges {
  sources: string[];
  destination?: string;
}

const stateOf = ({ role }: DraftCall): string[] =>
  (role.kind === "enter" || role.kind === "mode") && role.state ? [role.state] : [];

/** What stops a measurement also stops a low-power measurement. */
const leaves = (named: string, state: string): boolean =>
  state === named || (/._RUNNING$/.test(named) && state.endsWith(`_${named}`));

/** The state that the device is in between its jobs. */
function restingState(calls: readonly DraftCall[]): string {
  if (!calls.some(({ role }) => role.kind === "init")) return INITIAL_STATE;
  const modes = calls.filter(({ role }) => role.kind === "mode").flatMap(stateOf);
  const named =
    modes.find((state) => /STANDBY|IDLE/.test(state)) ??
    modes.find((state) => state === "SLEEP") ??
    modes.find(isLowPower);
  return named ?? (calls.some(({ name, role }) => role.kind === "wake" && /standby/i.test(name)) ? "STANDBY" : "IDLE");
}

/** Guesses in which states each call is allowed, and where it leads. */
export function guessStates(calls: readonly DraftCall[]): { states: string[]; edges: Map<DraftCall, DraftEdges> } {
  const rest = restingState(calls);
  const states = unique([rest, ...calls.flatMap(stateOf)]);
  const withoutExit = states.filter(
    (state) => state !== rest && !calls.some(({ role }) => role.kind === "leave" && leaves(role.state, state)),
  );
  const modes = unique([rest, ...calls.filter(({ role }) => role.kind === "mode").flatMap(stateOf)]);
  const edgesOf = ({ role, objectTypes, name }: DraftCall): DraftEdges => {
    switch (role.kind) {
      case "init":
        return { sources: [INITIAL_STATE], destination: rest };
      case "deinit":
        return { sources: [rest], destination: INITIAL_STATE };
      case "enter":
        return { sources: [rest], destination: role.state };
      case "mode":
        return role.state ? { sources: modes, destination: role.state } : { sources: [rest] };
      case "leave": {
        const sources = states.filter((state) => leaves(role.state, state));
        return sources.length > 0 ? { sources, destination: rest } : { sources: [rest] };
      }
      case "wake": {
        const sources = /standby|idle/i.test(name) ? withoutExit : withoutExit.filter(isLowPower);
        return sources.length > 0 ? { sources, destination: rest } : { sources: [rest] };
      }
      default: {
        // A call that takes a file is made while that is open.
        const opener = calls.find(
          (other) =>
            stateOf(other)[0]?.endsWith("OPEN") && other.objectTypes.some((type) => objectTypes.includes(type)),
        );
        return { sources: opener ? stateOf(opener) : [rest] };
      }
    }
  };
  return { states, edges: new Map(calls.map((call) => [call, edgesOf(call)])) };
}
