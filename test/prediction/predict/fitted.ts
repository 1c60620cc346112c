import { range } from "../../../src/core/arrays.js";
import { seededRandom } from "../../../src/core/random.js";
import type { Automaton } from "../../../src/device/automaton/types.js";
import type { Segment } from "../../../src/measurement/segment/types.js";
import { datasetOfSegments } from "../../../src/model/dataset/segments.js";
import { fitDataset } from "../../../src/model/fit/fit-dataset.js";
import { modelOf } from "./devices.js";

/** The truth behind `fittedBeacon`. */
export const BEACON = `
state: { UNINITIALIZED: , IDLE: { power: 20 µW } }
transition:
  init: { dst: IDLE, duration: 1 ms, energy: 5 µJ }
  send:
    loop: [IDLE]
    arguments: [{ name: bytes, values: [4, 8, 16, 24, 32] }]
    duration: { function: { raw: 1 + bytes / 10, unit: ms } }
    energy: { function: { raw: 10 + 2 * bytes, unit: µJ } }
`;
export const beacon = await modelOf(BEACON, "beacon");

export interface Bench {
  noise?: number;
  repeat?: number;
  /** A factor on the energy of a call to send. */
  factor?: (bytes: number, round: number) => number;
}

/** A model of simulated segments, each of which is off by a share `noise`. */
export function fittedBeacon(seed: number, { noise = 0.03, repeat = 6, factor = () => 1 }: Bench = {}) {
  const random = seededRandom(seed);
  const noisy = (value: number) => value * (1 + noise * random.normal());
  const common = { event: 1, start_s: 0, parameters: new Map(), arguments: new Map() };
  const segments = range(repeat).flatMap((round): Segment[] => [
    { ...common, kind: "transition", name: "init", duration_s: noisy(1e-3), energy_J: noisy(5e-6) },
    ...[4, 8, 16, 24, 32].flatMap((bytes): Segment[] => [
      { ...common, kind: "state", name: "IDLE", duration_s: 0.02, power_W: noisy(20e-6) },
      {
        ...common,
        kind: "transition",
        name: "send",
        arguments: new Map([["bytes", bytes]]),
        duration_s: noisy((1 + bytes / 10) * 1e-3),
        energy_J: noisy((10 + 2 * bytes) * 1e-6) * factor(bytes, round),
      },
    ]),
  ]);
  const automaton = beacon.automaton as Automaton;
  return fitDataset(datasetOfSegments(segments, { automaton, simulated: true }), { model: "rmt", jobs: 1 });
}
