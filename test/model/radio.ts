import { seededRandom } from "../../src/core/random.js";
import { writeManifest } from "../../src/measurement/folder/manifest.js";
import { formatSegments } from "../../src/measurement/segment/segments-file.js";
import { scratchFolder } from "../support/scratch.js";

/** A state and a call share the name `sleep`. */
const RADIO = `
states: [sleep, IDLE]
parameters: [rate]
parameter_normalization:
  rate: { enum: { SLOW: 250, MEDIUM: 500, FAST: 1000 }, unit: kbit/s }
transition:
  send:
    loop: [sleep, IDLE]
    arguments: [{ name: length, values: [4, 8, 16, 24, 32] }]
  setRate:
    src: [UNINITIALIZED, sleep]
    dst: IDLE
    arguments: [{ name: code, values: [SLOW, MEDIUM, FAST], parameter: rate }]
  sleep: { src: IDLE, dst: sleep }
`;

export const sendDuration = (length, rate) => 130e-6 + (73e-3 + 8e-3 * length) / rate;

function segments() {
  const random = seededRandom(3);
  const noisy = (value) => value * (1 + 0.002 * random.normal());
  const all = [];
  for (const rate of [250, 500, 1000, 250, 500, 1000]) {
    const add = (fields, args = {}) =>
      all.push({
        event: all.length + 1,
        start_s: all.length,
        parameters: new Map([["rate", rate]]),
        arguments: new Map(Object.entries(args)),
        ...fields,
      });
    const call = (name, sourceState, duration_s, energy_J, args) =>
      add({ kind: "transition", name, sourceState, duration_s: noisy(duration_s), energy_J: noisy(energy_J) }, args);
    call("setRate", "sleep", 20e-6, 50e-9, { code: rate });
    call("sleep", "IDLE", 10e-6, 20e-9);
    for (const length of [4, 8, 16, 24, 32]) {
      call("send", "IDLE", sendDuration(length, rate), 0.03 * sendDuration(length, rate), { length });
      call("send", "sleep", sendDuration(length, rate), 0.03 * sendDuration(length, rate) + 9e-6, { length });
      add({ kind: "state", name: "sleep", duration_s: 0.02, power_W: noisy(3e-6), energy_J: 6e-8 });
    }
  }
  return all;
}

/** A simulated measurement of a radio, without its traces. */
export async function measurementFolder() {
  const folder = scratchFolder({ "device.dfa": RADIO, "segments.csv": formatSegments(segments()) });
  const made = { started: "2026-01-01T00:00:00Z", wattomataVersion: "0.1.0", plan: {}, bench: {}, batches: [] };
  await writeManifest(folder, { device: "radio", simulated: true, complete: true, ...made });
  return folder;
}
