import { realpath } from "node:fs/promises";
import { unique } from "../src/core/arrays.js";
import { WattomataError } from "../src/core/errors.js";
import { METER_TYPES, METERS, type MeterType } from "./capabilities.js";
import type { MeterSettings } from "./meter.js";
import type { UsbSerialPort } from "./transports/serial-list.js";

/** The port `usb`, or none, stands for the only such meter on USB, and `usb:SERIAL` for one of several. */
export function usbChoice({ port = "usb" }: MeterSettings): { serialNumber?: string } | undefined {
  const match = /^usb(?::(.+))?$/.exec(port);
  return match ? { serialNumber: match[1] } : undefined;
}

/** The meter that a port belongs to, by its USB descriptors alone. */
export function meterOnPort({ id, product, description = "" }: UsbSerialPort): MeterType | undefined {
  const type = METER_TYPES.find((candidate) => METERS[candidate].usbIds.includes(id));
  // An STLINK-V3PWR's other port leads to the board.
  if (type === "stlink-v3pwr") return /Port PWR|VCP-PWR/i.test(description) ? type : undefined;
  // Any STM32 with a virtual serial port has the PowerShield's id.
  return type === "powershield" && !product?.includes("PowerShield") ? undefined : type;
}

/** Windows takes `com3` and `\\.\COM3` for `COM3`, and macOS has a `cu.` file beside each `tty.` one that it lists. */
const canonicalPath = (path: string): string =>
  path.replace(/^(?:\\\\\.\\)?com(?=\d+$)/i, "COM").replace(/^\/dev\/cu\./, "/dev/tty.");

/** One meter's commands are harmful to another: a space resets a PPK2. */
async function refuseOtherMeter(type: MeterType, port: string, ports: readonly UsbSerialPort[]): Promise<void> {
  const path = canonicalPath(await realpath(port).catch(() => port));
  const found = ports.filter((candidate) => candidate.path === path).map(meterOnPort)[0];
  if (found === undefined || found === type) return;
  throw new WattomataError(`this port belongs to the ${METERS[found].title}, not to the ${METERS[type].title}`, {
    place: { file: port },
    nextStep: `Use the meter type ${found}, or another port.`,
  });
}

/** The serial ports on which the meter may be. There are two for a PPK2 with a shell. */
export async function candidatePorts(settings: MeterSettings, ports: readonly UsbSerialPort[]): Promise<string[]> {
  const { type, port = "usb" } = settings;
  const choice = usbChoice(settings);
  if (!choice) return refuseOtherMeter(type, port, ports).then(() => [port]);
  const { serialNumber } = choice;
  const mayBeUnrecognised = type !== "stlink-v3pwr";
  const found = ports.filter((candidate) =>
    serialNumber
      ? candidate.serialNumber === serialNumber && (meterOnPort(candidate) ?? (mayBeUnrecognised && type)) === type
      : meterOnPort(candidate) === type,
  );
  const units = unique(found.map((candidate) => `usb:${candidate.serialNumber}`));
  if (units.length === 1) return found.map(({ path }) => path);
  const { title } = METERS[type];
  if (units.length > 1) {
    throw new WattomataError(`more than one ${title} is on USB`, {
      nextStep: `Choose a port from: ${units.join(", ")}.`,
    });
  }
  throw new WattomataError(
    `no ${title} was found ${serialNumber ? `with the serial number ${serialNumber}` : "by its USB id"}`,
    {
      nextStep: 'Plug it in, or name its port; "wattomata doctor" lists the ports.',
    },
  );
}
