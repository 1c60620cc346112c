// The demo's first two ways in: a simulated sensor node's recording, by itself and with its firmware's pins.
import { join } from "node:path";
import { createMeter } from "../../drivers/create.js";
import { recordTrace } from "../../drivers/record.js";
import { keepingWarnings, type Observer } from "../core/observer.js";
import { profileTrace } from "../measurement/profile/profile.js";
import type { Profile, ProfileOptions } from "../measurement/profile/types.js";
import { annotateTrace } from "../measurement/regions/annotate.js";
import { bleSensor } from "../measurement/simulator/ble-sensor.js";
import type { Load } from "../measurement/simulator/load.js";
import { simulatedPpk2 } from "../measurement/simulator/meters/ppk2.js";
import { openTrace } from "../measurement/trace/open.js";
import type { Battery } from "../prediction/predict/battery.js";
import { withProfileFolder } from "./folder-of-profile.js";
import { writeProfileWithReport } from "./report-of-profile.js";

export const DEMO_RECORDING = "node.wtrace";
export const DEMO_PINS = ["D0=advertise", "D1=measure"];
/** It holds three of the node's rarest events. */
const DURATION_S = 28;
const POWER_ON_S = 0.3;

export interface DemoProfile {
  folder: string;
  profile: Profile;
}

function switchedOnLate(load: Load): Load {
  let time_s = 0;
  return {
    supply: (volts) => load.supply?.(volts),
    next(count, period_s) {
      time_s += count * period_s;
      return time_s > POWER_ON_S
        ? load.next(count, period_s)
        : { amperes: new Float64Array(count), digital: new Uint8Array(count) };
    },
  };
}

export async function runProfileDemos(
  path: string,
  battery: Battery,
  stop: AbortSignal,
  observer: Observer,
): Promise<Record<"bare" | "withPins", DemoProfile>> {
  const file = join(path, DEMO_RECORDING);
  const meter = createMeter({ type: "ppk2", voltage_V: 3 }, observer, simulatedPpk2(switchedOnLate(bleSensor())));
  await recordTrace(meter, file, { duration_s: DURATION_S, stop, observer });
  const trace = await openTrace(file, {}, observer);
  const profiled = async (name: string, options: ProfileOptions): Promise<DemoProfile> => {
    stop.throwIfAborted();
    const [folder, kept] = [join(path, name), keepingWarnings(observer)];
    const profile = await profileTrace(trace, options, kept);
    await withProfileFolder(folder, false, kept, () =>
      writeProfileWithReport(folder, { file, options: {}, trace, profile, battery }, kept),
    );
    return { folder, profile };
  };
  return {
    bare: await profiled("recording", {}),
    withPins: await profiled("firmware", { annotations: await annotateTrace(trace, { pins: DEMO_PINS }, observer) }),
  };
}
