import { transitionNamed } from "../automaton/step.js";
import { at } from "../core/arrays.js";
import { type Observer, silent } from "../core/observer.js";
import type { Model } from "../model/types.js";
import { costOf } from "./cost.js";
import { inState } from "./engine/idle.js";
import { bookAll, type Ledger } from "./engine/ledger.js";
import { atPower, type Component, inSequence } from "./engine/mixture.js";
import { systemOf } from "./scenario.js";
import type { Cost, WorkloadOptions } from "./types.js";
import type { FlatStep } from "./unroll.js";
import { checkLedger } from "./warnings.js";

/** Returns the device to its initial state, at no cost. */
const RESET = "@reset";

export interface PricedSteps extends Cost {
  /** One for each step. An interrupt's includes the time until it fires. */
  steps: Array<{ energy_J: number; duration_s: number }>;
}

/** What a list of steps costs, exactly as it stands: an interrupt fires only where the list names it. */
export function priceSteps(
  model: Model,
  steps: readonly FlatStep[],
  options: Pick<WorkloadOptions, "formulaOnly"> = {},
  observer: Observer = silent,
): PricedSteps {
  const system = systemOf(model, options);
  const device = at(system.devices, 0);
  const start = system.start();
  const ledger: Ledger = new Map();
  let stay = device.start();
  const costs = steps.map((step): Component => {
    const from = stay;
    if ("wait_s" in step) {
      bookAll(ledger, inState(from).ledger, step.wait_s);
      return atPower(from.power.value, step.wait_s);
    }
    const move =
      step.call === RESET ? undefined : device.move(from, transitionNamed(device.automaton, step.call), step.args);
    stay = move?.to ?? device.start();
    return move ? system.pass(start, 0, { from, move }, ledger) : atPower(0, 0);
  });
  for (const warning of checkLedger(ledger, system.devices)) observer.warn(warning);
  const ends = new Map([[start, [costs.reduce(inSequence, atPower(0, 0))]]]);
  return {
    ...costOf({ ends, ledger }, system.devices),
    steps: costs.map(({ energy, time }) => ({ energy_J: energy, duration_s: time })),
  };
}
