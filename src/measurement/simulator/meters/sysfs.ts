import type { MeterFolder } from "../../../../drivers/link.js";
import { at, unique } from "../../../core/arrays.js";
import type { Load } from "../load.js";
import { SimulatedClock } from "./clock.js";
import { isLost, type SimulationOptions } from "./device.js";

const VOLTS = 3.3;
/** A real counter's range is about 262 kJ. */
const RANGE_UJ = 2_000_000;

/** `files` gives the folder's content after each sleep of the driver, from the mean current over it. */
function simulatedFolder(
  load: Load,
  options: SimulationOptions,
  files: (amperes: number, seconds: number) => Record<string, string | number>,
): MeterFolder {
  let content = files(0, 0);
  let polls = 0;
  const clock = new SimulatedClock((seconds) => {
    clock.time_s += seconds;
    content = files(at(load.next(1, seconds).amperes, 0), seconds);
    polls++;
  });
  return {
    name: "a simulated sysfs",
    simulated: true,
    clock,
    readFile: async (path) => (isLost(options, polls) ? "" : content[path]?.toString()),
    list: async () => unique(Object.keys(content).map((path) => at(path.split("/"), 0))),
    close: async () => {},
  };
}

/** /sys/class/hwmon with a temperature sensor, and an INA226 in series with `load`. */
export function simulatedHwmon(load: Load, options: SimulationOptions = {}): MeterFolder {
  return simulatedFolder(load, options, (amperes) => ({
    "hwmon0/name": "cpu_thermal",
    "hwmon1/name": "ina226",
    "hwmon1/curr1_input": Math.round(1000 * amperes),
    "hwmon1/in0_input": Math.round(10 * amperes),
    "hwmon1/in1_input": 1000 * VOLTS,
    "hwmon1/shunt_resistor": 10_000,
    "hwmon1/update_interval": 9,
  }));
}

/** /sys/class/powercap with one package, which takes `load` at 3.3 V, and the zones that repeat it or a part of it. */
export function simulatedRapl(load: Load, options: SimulationOptions = {}): MeterFolder {
  const zones = {
    "intel-rapl:0": "package-0",
    "intel-rapl:0:0": "core",
    "intel-rapl:1": "psys",
    "intel-rapl-mmio:0": "package-0",
  };
  let energy_uJ = 0.9 * RANGE_UJ;
  return simulatedFolder(load, options, (amperes, seconds) => {
    energy_uJ += 1e6 * VOLTS * amperes * seconds;
    return Object.fromEntries(
      Object.entries(zones).flatMap(([zone, name]) => [
        [`${zone}/name`, name],
        [`${zone}/energy_uj`, Math.floor(energy_uJ) % RANGE_UJ],
        [`${zone}/max_energy_range_uj`, RANGE_UJ],
      ]),
    );
  });
}
