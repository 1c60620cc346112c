// Measures a sensor on the simulated bench, and asks the model how long a coin cell lasts.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { measure, parseAutomaton, parseBattery, predictWorkload, readBench, readWorkload } from "wattomata";

// The simulated bench plays these prices.
const SENSOR = `
state:
  SLEEP: { power: 6 µW }
transition:
  init: { dst: SLEEP, duration: 2 ms, energy: 5 µJ }
  sample: { loop: [SLEEP], duration: 10 ms, energy: 40 µJ }
`;

const folder = await mkdtemp(join(tmpdir(), "sensor-"));
const { model } = await measure(parseAutomaton(SENSOR, "sensor.dfa"), await readBench("simulated"), folder);
await rm(folder, { recursive: true });

const workload = await readWorkload("init; every 10 s { sample }");
const { battery } = predictWorkload(model, workload, { battery: parseBattery("220mAh@3V") });
console.log(`${((battery?.life_s ?? 0) / (365.25 * 86_400)).toFixed(1)} years`);
