import { sum } from "../../../core/statistics.js";
import type { Device, PricedState } from "../device/device.js";
import { type Firing, settle, timeOfRound, timeoutOf } from "../device/interrupts.js";
import { book, type Ledger } from "./ledger.js";

/** What one second costs in which a device is left alone. */
export interface Idle {
  power: number;
  ledger: Ledger;
}

export function inState({ power }: PricedState): Idle {
  return { power: power.value, ledger: new Map([[power, { amount: 1, energy: 1, time: 0 }]]) };
}

/** A device that runs by itself draws the mean power of its round of interrupts. */
function inRound(round: readonly Firing[]): Idle {
  const rate = 1 / timeOfRound(round);
  const power =
    rate * sum(round.map((firing) => firing.from.power.value * timeoutOf(firing) + firing.move.energy.value));
  const ledger: Ledger = new Map();
  for (const firing of round) {
    const { from, move } = firing;
    book(ledger, from.power, { amount: 1, energy: 1, time: 0 }, rate * timeoutOf(firing));
    book(ledger, move.energy, { amount: 1, energy: 1, time: 0 }, rate);
    book(ledger, move.duration, { amount: 1, energy: -power, time: 0 }, rate);
    if (move.timeout) book(ledger, move.timeout, { amount: 1, energy: from.power.value - power, time: 0 }, rate);
  }
  return { power, ledger };
}

export function idleOf(device: Device, stay: PricedState): Idle {
  const { firings, round } = settle(device, stay);
  return firings.length === 0 && round.length > 0 ? inRound(round) : inState(stay);
}
