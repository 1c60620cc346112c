import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { openFolder } from "../../drivers/transports/sysfs.js";
import { SimulatedClock } from "../../src/measurement/simulator/meters/clock.js";
import { simulatedHwmon } from "../../src/measurement/simulator/meters/sysfs.js";
import { scratchFolder } from "../support/scratch.js";
import { steadyLoad } from "./support/load.js";
import { meterOn, take, valuesOf } from "./support/session.js";

const ina = (folder: string) => ({
  [`${folder}/name`]: "ina3221\n",
  [`${folder}/curr2_input`]: "-120\n",
  [`${folder}/in2_input`]: "5048\n",
  [`${folder}/shunt2_resistor`]: "10000\n",
});

it("reads a channel of the only INA sensor from its files, corrects the shunt, and notices that it goes", async () => {
  const port = scratchFolder({ "hwmon0/name": "acpitz\n", ...ina("hwmon1") });
  const { meter } = meterOn({ type: "hwmon", port, channel: 2, shunt: "100mOhm" });
  await meter.open();
  const { chunks, error } = await take(meter, 1e9, () => rmSync(join(port, "hwmon1"), { recursive: true }));
  expect([chunks[0].values[0], chunks[0].volts[0]]).toEqual([expect.closeTo(-0.012, 9), 5.048]);
  expect(error?.message).toContain("disconnected");
});

it("asks which of several sensors to read", async () => {
  const port = scratchFolder({ ...ina("hwmon1"), ...ina("hwmon2") });
  await expect(meterOn({ type: "hwmon", port }).meter.open()).rejects.toThrow(/hwmon1, .*hwmon2/);
  expect((await meterOn({ type: "hwmon", port: join(port, "hwmon2"), channel: 2 }).meter.open()).quantity).toBe(
    "current",
  );
});

it("warns when it polls less often than the chip converts, and of a current below its step", async () => {
  const { meter, codes } = meterOn({ type: "hwmon", rate: "10Hz" }, simulatedHwmon(steadyLoad(1e-4)));
  await meter.open();
  await take(meter, 10);
  expect(codes()).toEqual(["flat-zero", "partial-coverage"]);
});

/** Two packages in real files, whose counters take these values at each poll of 1 s. */
async function raplPowers(counters: number[][]) {
  const zones = ["intel-rapl_0", "intel-rapl_1"];
  const root = scratchFolder(
    Object.fromEntries(
      zones.flatMap((zone, index) => [
        [`${zone}/name`, `package-${index}\n`],
        [`${zone}/max_energy_range_uj`, "262143328850\n"],
      ]),
    ),
  );
  const step = () =>
    counters
      .shift()
      ?.forEach((value, index) => void writeFileSync(join(root, zones[index], "energy_uj"), `${value}\n`));
  const clock = new SimulatedClock((seconds) => {
    clock.time_s += seconds;
    step();
  });
  const count = counters.length - 1;
  step();
  // Windows allows no colon in a file's name.
  const files = openFolder(root);
  const folder = {
    ...files,
    clock,
    list: async () => (await files.list()).map((name) => name.replace("_", ":")),
    readFile: (path: string) => files.readFile(path.replace(":", "_")),
  };
  const { meter } = meterOn({ type: "rapl", rate: "1Hz" }, folder);
  await meter.open();
  const { chunks, error } = await take(meter, count);
  return error?.message ?? valuesOf(chunks);
}

it("adds up RAPL's packages across a counter's wrap, and refuses a reset", async () => {
  expect(
    await raplPowers([
      [262_140_328_850, 0],
      [262_142_328_850, 5e6],
      [3e6, 6e6],
    ]),
  ).toEqual([7, 5]);
  expect(
    await raplPowers([
      [9e9, 0],
      [100, 0],
    ]),
  ).toContain("counter jumped");
});
