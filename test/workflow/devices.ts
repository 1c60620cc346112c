import { findAttribute, predictAttribute } from "../../src/model/predict.js";
import type { Model } from "../../src/model/types.js";

/** A small device with known prices, an interrupt and a parameter. */
export const PUMP = `
codegen: { dwell: 5 ms, reset: [";"] }
parameters: [speed]
state:
  IDLE: { power: 50 µW }
  RUNNING: { power: { function: { raw: 4 + 2 * speed, unit: mW } } }
transition:
  init: { dst: IDLE, duration: 1 ms, energy: 3 µJ }
  start:
    src: [IDLE]
    dst: RUNNING
    arguments: [{ name: speed, values: [1, 2, 4, 8], parameter: speed }]
    duration: 400 µs
    energy: 12 µJ
  done:
    src: [RUNNING]
    dst: IDLE
    is_interrupt: true
    codegen: { wait_until: "1" }
    timeout: { function: { raw: 24 / speed, unit: ms } }
    duration: 0
    energy: 0
  poll: { loop: [IDLE], duration: 200 µs, energy: 0.8 µJ }
`;

export const PPK2 = "meter: { type: ppk2, voltage: 3V }\n";

/** A prediction as a multiple of the truth. */
export function ratio(model: Model, subject: string, attribute: string, truth: number, speed = 4): number {
  const found = findAttribute(model, subject, attribute);
  return found ? predictAttribute(found, new Map([["speed", speed]])).value / truth : Number.NaN;
}
