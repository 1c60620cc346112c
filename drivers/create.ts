import { setTimeout as sleep } from "node:timers/promises";
import { WattomataError } from "../src/core/errors.js";
import type { Observer } from "../src/core/observer.js";
import { METERS, type MeterType } from "./capabilities.js";
import { connect } from "./connect.js";
import { Dmm6500Driver } from "./dmm6500/driver.js";
import type { Driver, DriverContext } from "./driver.js";
import { EnergyTraceDriver } from "./energytrace/driver.js";
import { HwmonDriver } from "./hwmon/driver.js";
import { JoulescopeDriver } from "./joulescope/driver.js";
import { DrivenMeter } from "./lifecycle.js";
import { CurrentRangerDriver } from "./lines/current-ranger.js";
import { LinesDriver } from "./lines/driver.js";
import { isFolder, isJoulescope, isLink, isProgram, isUsb, type MeterDevice, nowOn } from "./link.js";
import type { Meter, MeterSettings } from "./meter.js";
import { MonsoonDriver } from "./monsoon/driver.js";
import { HVPM, LVPM } from "./monsoon/protocol.js";
import { N6705Driver } from "./n6705/driver.js";
import { OtiiDriver } from "./otii/driver.js";
import { PowerShieldDriver } from "./powershield/driver.js";
import { Ppk2Driver } from "./ppk2/driver.js";
import { RaplDriver } from "./rapl/driver.js";
import { timeoutOf } from "./reading.js";
import { SigrokDriver } from "./sigrok/driver.js";
import { StlinkDriver } from "./stlink-v3pwr/driver.js";
import { openUsbtmc } from "./transports/usbtmc.js";
import { TruevoltDriver } from "./truevolt/driver.js";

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
  joulescope: (device, context) => isJoulescope(device) && new JoulescopeDriver(device, context),
  otii: (device, context) => isLink(device) && new OtiiDriver(device, context),
  "stlink-v3pwr": (device, context) => isLink(device) && new StlinkDriver(device, context),
  truevolt: (device, context) => isLink(device) && new TruevoltDriver(device, context),
  dmm6500: (device, context) => isLink(device) && new Dmm6500Driver(device, context),
  sigrok: (device, context) => isProgram(device) && new SigrokDriver(device, context),
  hwmon: (device, context) => isFolder(device) && new HwmonDriver(device, context),
  rapl: (device, context) => isFolder(device) && new RaplDriver(device, context),
};

/** A built-in meter. It talks to `device` if that is given, as for a simulated one, and else opens its port. */
export function createMeter(settings: MeterSettings, observer: Observer, device?: MeterDevice): Meter {
  return createMeterThrough(settings, observer, device, (opened) => opened);
}

/** Like `createMeter`, with the device that `wrap` makes of the opened one. */
export function createMeterThrough(
  settings: MeterSettings,
  observer: Observer,
  device: MeterDevice | undefined,
  wrap: (opened: MeterDevice) => MeterDevice,
): Meter {
  const context: DriverContext = {
    settings,
    observer,
    now: () => nowOn(device),
    sleep: (seconds) => device?.clock?.sleep(seconds) ?? sleep(device?.simulated ? 0 : 1000 * seconds),
  };
  return new DrivenMeter(context, async () => {
    const { title, transport } = METERS[settings.type];
    const opened = wrap(device ?? (await connect(context)));
    const connection = transport === "scpi" && isUsb(opened) ? await openUsbtmc(opened, timeoutOf(context)) : opened;
    const driver = DRIVERS[settings.type](connection, context);
    if (driver) return { connection, driver };
    throw new WattomataError(`the ${title} cannot be driven through ${connection.name}`);
  });
}
