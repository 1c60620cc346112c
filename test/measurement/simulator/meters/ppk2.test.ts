import { expect, it } from "vitest";
import { mean, sum } from "../../../../src/core/statistics.js";
import { simulatedPpk2 } from "../../../../src/measurement/simulator/meters/ppk2.js";
import { loadOf, steadyLoad } from "../../../drivers/support/load.js";
import { meterOn, take, valuesOf } from "../../../drivers/support/session.js";

async function measured(load, settings = {}, options = {}) {
  const { meter } = meterOn({ type: "ppk2", voltage: "3.3V", ...settings }, simulatedPpk2(load, options));
  await meter.open();
  return valuesOf((await take(meter, 100_000)).chunks).slice(0, 100_000);
}

/** A call of 40 µs at 12 mA every millisecond, and 1 µA between. */
const calls = () => loadOf((sample) => (sample % 100 >= 50 && sample % 100 < 54 ? 12e-3 : 1e-6));
const CHARGE = 1000 * (4 * 12e-3 + 96e-6);

it.each([1e-6, 49e-6, 51e-6, 1e-3, 20e-3, 0.5])("measures %d A in steps, and without bias", async (amperes) => {
  const values = await measured(steadyLoad(amperes));
  expect(mean(values) / amperes).toBeCloseTo(1, 3);
  expect(new Set(values).size).toBeLessThanOrEqual(3);
});

it("gives the charge of 40 µs calls within 0.05 %, where the vendor's filter loses 23 %", async () => {
  expect(sum(await measured(calls())) / CHARGE).toBeCloseTo(1, 3);
  expect(sum(await measured(calls(), { spike_filter: true })) / CHARGE).toBeCloseTo(0.77, 2);
});

it("can add a spike to each switch upwards", async () => {
  expect(sum(await measured(calls(), {}, { switchingSpike: 3 })) / CHARGE).toBeCloseTo(1.5, 2);
});

it("repeats with its seed", async () => {
  const run = async (seed: number) => (await measured(steadyLoad(1e-6), {}, { seed })).slice(0, 100);
  expect(await run(2)).toEqual(await run(2));
  expect(await run(2)).not.toEqual(await run(3));
});
