// The states of the Markov chain that a workload runs through.
import type { DeviceState } from "../device/device.js";

export interface Weighted<T> {
  probability: number;
  value: T;
}

/** The state of every device. A system has one such object for each combination. */
export interface SystemState {
  id: number;
  deviceStates: readonly DeviceState[];
}

/**
 * States that differ in a drawn setting, and are followed as one. Each statement still runs from every member, so
 * expected values are exact. What is lost is the correlation between the costs of successive statements.
 */
export interface LumpedState {
  members: ReadonlyArray<Weighted<SystemState>>;
}

/** Where a piece of a workload starts or ends. */
export type ChainState = SystemState | LumpedState;

export function membersOf(state: ChainState): ReadonlyArray<Weighted<SystemState>> {
  return "members" in state ? state.members : [{ value: state, probability: 1 }];
}
