import { sum } from "../../../core/statistics.js";
import type { Device, DeviceState } from "../device/device.js";
import { type Firing, followInterrupts, timeOfRound, timeoutOf } from "../device/interrupts.js";
import { addEntry, type Usage } from "./usage.js";

/** What one second costs in which a device is left alone. */
export interface Idle {
  power: number;
  usage: Usage;
}

export function inState({ power }: DeviceState): Idle {
  return { power: power.value, usage: new Map([[power, { amount: 1, energy: 1, time: 0 }]]) };
}

/** A device that runs by itself draws the mean power of its round of interrupts. */
function inRound(round: readonly Firing[]): Idle {
  const rate = 1 / timeOfRound(round);
  const power =
    rate * sum(round.map((firing) => firing.from.power.value * timeoutOf(firing) + firing.move.energy.value));
  const usage: Usage = new Map();
  for (const firing of round) {
    const { from, move } = firing;
    addEntry(usage, from.power, { amount: 1, energy: 1, time: 0 }, rate * timeoutOf(firing));
    addEntry(usage, move.energy, { amount: 1, energy: 1, time: 0 }, rate);
    addEntry(usage, move.duration, { amount: 1, energy: -power, time: 0 }, rate);
    if (move.timeout) addEntry(usage, move.timeout, { amount: 1, energy: from.power.value - power, time: 0 }, rate);
  }
  return { power, usage };
}

export function idleOf(device: Device, current: DeviceState): Idle {
  const { firings, round } = followInterrupts(device, current);
  return firings.length === 0 && round.length > 0 ? inRound(round) : inState(current);
}
