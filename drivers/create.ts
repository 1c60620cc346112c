import { setTimeout as sleep } from "node:timers/promises";
import { WattomataError } from "../src/core/errors.js";
import type { Observer } from "../src/core/observer.js";
import { METERS, type MeterType } from "./capabilities.js";
import { connect } from "./connect.js";
import type { Driver, DriverContext } from "./driver.js";
import { EnergyTraceDriver } from "./energytrace/driver.js";
import { DrivenMeter } from "./lifecycle.js";
import { CurrentRangerDriver } from "./lines/current-ranger.js";
import { LinesDriver } from "./lines/driver.js";
import type { Link, MeterDevice, MeterProgram, UsbPort } from "./link.js";
import type { Meter, MeterSettings } from "./meter.js";
import { MonsoonDriver } from "./monsoon/driver.js";
import { HVPM, LVPM } from "./monsoon/protocol.js";
import { N6705Driver } from "./n6705/driver.js";
import { PowerShieldDriver } from "./powershield/driver.js";
import { Ppk2Driver } from "./ppk2/driver.js";
import { timeoutOf } from "./reading.js";
import { openUsbtmc } from "./transports/usbtmc.js";

const isLink = (device: MeterDevice): device is Link => "read" in device;
const isUsb = (device: MeterDevice): device is UsbPort => "controlIn" in device;
const isProgram = (device: MeterDevice): device is MeterProgram => "run" in device;

/** Each gives false for a kind of device that the meter cannot be on. */
const DRIVERS: Record<MeterType, (device: MeterDevice, context: DriverContext) => Driver | false> = {
  ppk2: (device, context) => isLink(device) && new Ppk2Driver(device, context),
  powershield: (device, context) => isLink(device) && new PowerShieldDriver(device, context),
  lines: (device, context) => isLink(device) && new LinesDriver(device, context),
  currentranger: (device, context) => isLink(device) && new CurrentRangerDriver(device, context),
  "monsoon-hvpm": (device, context) => isUsb(device) && new MonsoonDriver(device, context, HVPM),
  "monsoon-lvpm": (device, context) => isUsb(device) && new MonsoonDriver(device, context, LVPM),
  n6705: (device, context) => isLink(device) && new N6705Driver(device, context),
  energytrace: (device, context) => isProgram(device) && new EnergyTraceDriver(device, context),
};

/** A built-in meter. It talks to `device` if that is given, as for a simulated one, and else opens its port. */
export function createMeter(settings: MeterSettings, observer: Observer, device?: MeterDevice): Meter {
  const context: DriverContext = {
    settings,
    observer,
    now: () => performance.now() / 1000,
    sleep: (seconds) => sleep(device?.simulated ? 0 : 1000 * seconds),
  };
  return new DrivenMeter(context, async () => {
    const { type } = settings;
    const opened = device ?? (await connect(context));
    const connection = type === "n6705" && isUsb(opened) ? await openUsbtmc(opened, timeoutOf(context)) : opened;
    const driver = DRIVERS[type](connection, context);
    if (driver) return { connection, driver };
    throw new WattomataError(`the ${METERS[type].title} cannot be driven through ${connection.name}`);
  });
}
