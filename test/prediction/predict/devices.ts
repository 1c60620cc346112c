import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { packagePath } from "../../../src/core/package-path.js";
import { parseModel } from "../../../src/model/file/read.js";
import { predictWorkload } from "../../../src/prediction/predict/predict.js";
import type { Models } from "../../../src/prediction/predict/scenario.js";
import type { WorkloadOptions } from "../../../src/prediction/predict/types.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";

/** Round figures, so that a test's expected value can be read off. */
export const LAMP = `
parameters: [level, mode]
parameter_normalization:
  mode: { enum: { "Lamp::SLOW": 1, "Lamp::FAST | 4": 8 } }
state:
  UNINITIALIZED:
  OFF: { power: 1 mW }
  ON: { power: { function: { raw: 10 * level, unit: mW } } }
  FLASH: { power: 500 mW }
transition:
  init: { src: [UNINITIALIZED], dst: OFF, set_param: { level: 1, mode: "Lamp::SLOW" }, duration: 1 s, energy: 5 mJ }
  light: { src: [OFF], dst: ON, duration: 100 ms, energy: 2 mJ }
  dark: { src: [ON], dst: OFF, duration: 100 ms, energy: 1 mJ }
  dim:
    loop: [OFF, ON]
    arguments: [{ name: level, values: [1, 2, 4], parameter: level }]
    duration: 0 s
    energy: 0 J
  setMode:
    loop: [OFF]
    arguments: [{ name: mode, values: ["Lamp::SLOW", "Lamp::FAST | 4"], parameter: mode }]
    duration: 0 s
    energy: 0 J
  send:
    loop: [OFF]
    arguments: [{ name: bytes, values: [1, 100] }]
    duration: { function: { raw: bytes / mode, unit: ms } }
    energy: { function: { raw: 1 + bytes * bytes / 100, unit: mJ } }
  flash: { src: [OFF], dst: FLASH, duration: 10 ms, energy: 1 mJ }
  flashDone: { src: [FLASH], dst: OFF, is_interrupt: true, timeout: 200 ms, duration: 10 ms, energy: 3 mJ }
  overheat: { src: [FLASH], dst: ON, is_interrupt: true, timeout: { function: { raw: 600 / level, unit: ms } }, duration: 0 s, energy: 0 J }
`;

export const RADIO_FILE = packagePath("dfa", "demo-radio.dfa");

export const modelOf = (dfa: string, name = "device") => parseModel(dfa, `${name}.dfa`);
export const lamp = await modelOf(LAMP, "lamp");
export const radio = await modelOf(readFileSync(RADIO_FILE, "utf8"), "radio");

export function predict(models: Models, text: string, options: WorkloadOptions = {}) {
  const observer = keepingWarnings();
  return { ...predictWorkload(models, parseWorkload(text), options, observer), warnings: observer.warnings };
}

export function expectClose(actual: number | undefined, expected: number, share = 1e-12) {
  expect(Math.abs((actual ?? Number.NaN) - expected), `${actual} should be ${expected}`).toBeLessThanOrEqual(
    share * Math.abs(expected),
  );
}
