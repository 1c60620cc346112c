import { expect } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { sum } from "../../../src/core/statistics.js";
import { profileTrace } from "../../../src/measurement/profile/profile.js";
import type { Profile, ProfileOptions } from "../../../src/measurement/profile/types.js";
import { ADVERTISEMENT, type Device, record, type Shape } from "./device.js";

export async function profileOf(device: Device, options: ProfileOptions = {}) {
  const { trace, starts } = record(device);
  const observer = keepingWarnings();
  const profile = await profileTrace(trace, options, observer);
  return { ...profile, starts, warnings: observer.warnings, codes: observer.warnings.map(({ code }) => code) };
}

/** With one more load, which the region `radio` marks. */
export function profileWithRadio(device: Device, runs: Array<[start_s: number, duration_s: number]>, amperes = 0.008) {
  const loads = [
    ...runs.map(([start, seconds]) => ({ shape: square(seconds, amperes), at: [start] })),
    ...(device.loads ?? []),
  ];
  const regions = runs.map(([start_s, seconds]) => ({ activity: "radio", start_s, end_s: start_s + seconds }));
  return profileOf({ ...device, loads }, { annotations: { regions } });
}
export const runsOf = (count: number, every: number, seconds: number): Array<[number, number]> =>
  Array.from({ length: count }, (_, index) => [0.2 + index * every, seconds]);

export const near = (found: number | undefined, truth: number, share = 0.01) =>
  expect(Math.abs((found ?? Number.NaN) / truth - 1), `${found} for ${truth}`).toBeLessThan(share);
export const accounted = ({ activities, states }: Profile) =>
  sum(activities.map(({ own_charge_C }) => own_charge_C)) + sum(states.map(({ charge_C }) => charge_C));
export const square = (seconds: number, amperes: number): Shape => [[seconds, amperes]];
export const hum = (time: number) => 0.01 + 0.003 * Math.sin(100 * Math.PI * time);
export const SLEEP = { floor: 5e-6, noise: 1e-6 };
export const WIFI: Shape = [
  [0.3, 0.04],
  [0.002, 0.3],
  [0.5, 0.09],
  [0.002, 0.3],
  [0.4, 0.05],
  [0.05, 0.02],
];
export const LORAWAN: Shape = [
  [0.01, 0.005],
  [0.06, 0.11],
  [1, 0],
  [0.02, 0.011],
  [0.98, 0],
  [0.2, 0.011],
];
export const beacon = (every: number) => [{ shape: ADVERTISEMENT, every, jitter: 0.01 }];
