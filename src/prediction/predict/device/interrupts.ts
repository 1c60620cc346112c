import { WattomataError } from "../../../core/errors.js";
import { sum } from "../../../core/statistics.js";
import type { Device, DeviceState, DeviceTransition } from "./device.js";

/** A transition, and the state that it leaves. */
export interface Firing {
  from: DeviceState;
  move: DeviceTransition;
}

export interface PendingInterrupts {
  /** The interrupts that fire, one after another, before the device comes to rest. */
  firings: Firing[];
  rest: DeviceState;
  /** Where the device never rests: the round of interrupts that leads from `rest` back to it. */
  round: Firing[];
}

export function followInterrupts(device: Device, start: DeviceState): PendingInterrupts {
  const firings: Firing[] = [];
  let rest = start;
  for (let move = device.interruptIn(rest); move; move = device.interruptIn(rest)) {
    firings.push({ from: rest, move });
    rest = move.to;
    const again = firings.findIndex(({ from }) => from === rest);
    if (again >= 0) return { firings: firings.slice(0, again), rest, round: firings.slice(again) };
  }
  return { firings, rest, round: [] };
}

export function timeoutOf({ move }: Firing): number {
  return move.timeout?.value ?? 0;
}

export function timeOfRound(round: readonly Firing[]): number {
  const time = sum(round.map((firing) => timeoutOf(firing) + firing.move.duration.value));
  if (time > 0) return time;
  const names = round.map(({ move }) => move.transition.name).join(", ");
  throw new WattomataError(`the interrupts ${names} follow each other for ever, and take no time`, {
    nextStep: "Give them a timeout above 0.",
  });
}
