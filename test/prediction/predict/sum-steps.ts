import { sum } from "../../../src/core/statistics.js";
import { transitionNamed } from "../../../src/device/automaton/step.js";
import type { Model } from "../../../src/model/types.js";
import { Device } from "../../../src/prediction/predict/device/device.js";
import type { FlatStep } from "../../../src/prediction/predict/unroll.js";

/** What a list of steps costs, added up one by one, without the engine. An interrupt's includes the time until it fires. */
export function sumSteps(model: Model, flat: readonly FlatStep[]) {
  const device = new Device("device", model, {});
  let current = device.start();
  const steps = flat.map((step) => {
    const power = current.power.value;
    if ("wait_s" in step) return { energy_J: power * step.wait_s, duration_s: step.wait_s };
    const { to, energy, duration, timeout } = device.move(
      current,
      transitionNamed(device.automaton, step.call),
      step.args,
    );
    const waited = timeout?.value ?? 0;
    current = to;
    return { energy_J: power * waited + energy.value, duration_s: waited + duration.value };
  });
  const [energy_J, duration_s] = [sum(steps.map((step) => step.energy_J)), sum(steps.map((step) => step.duration_s))];
  return { steps, energy_J, duration_s, mean_power_W: energy_J / duration_s };
}
