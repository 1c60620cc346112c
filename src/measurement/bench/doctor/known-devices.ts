import { METER_TYPES, METERS } from "../../../../drivers/capabilities.js";
import { meterOnPort } from "../../../../drivers/find-port.js";
import { findJoulescopePackage, INSTALL_JOULESCOPE } from "../../../../drivers/joulescope/binding.js";
import type { UsbSerialPort } from "../../../../drivers/transports/serial-list.js";
import { unique } from "../../../core/arrays.js";

export interface Identity {
  text: string;
  isMeter: boolean;
  /** What to do before it can be used. */
  remedy?: string;
}

const MONSOON_BOOTLOADER = { text: "Monsoon in its bootloader", remedy: "Switch it off and on." };
const UNUSABLE = new Map([
  ["2ab9:ffff", MONSOON_BOOTLOADER],
  ["04d8:000b", { ...MONSOON_BOOTLOADER, text: "Microchip bootloader, perhaps a Monsoon's" }],
  ["04d8:fe23", { text: "Monsoon LVPM with its factory firmware", remedy: "Update it with the vendor's software." }],
  ["16d0:0e87", { ...MONSOON_BOOTLOADER, text: "Joulescope JS110 in its bootloader" }],
  ["16d0:10b9", { ...MONSOON_BOOTLOADER, text: "Joulescope JS220 in its bootloader" }],
  ["16d0:135a", { text: "Joulescope JS320", remedy: "It has no driver here. Record with the vendor's app." }],
]);

/** By USB vendor. */
const BOARDS = new Map([
  ["0403", "FTDI serial adapter"],
  ["0451", "TI debug probe"],
  ["0483", "ST board or ST-LINK"],
  ["067b", "Prolific serial adapter"],
  ["0d28", "DAPLink probe"],
  ["10c4", "CP210x serial adapter"],
  ["1366", "J-Link probe"],
  ["1915", "Nordic board"],
  ["1a86", "CH340 serial adapter"],
  ["2047", "TI LaunchPad or MSP-FET"],
  ["2341", "Arduino"],
  ["239a", "Adafruit board"],
  ["2e8a", "Raspberry Pi board"],
  ["303a", "Espressif board"],
]);

/** A device that is a meter, or would be one, by its USB id alone. */
export function identifyUsbMeter(id: string): Identity | undefined {
  const types = METER_TYPES.filter(
    (type) => ["usb", "scpi", "package"].includes(METERS[type].transport) && METERS[type].usbIds.includes(id),
  );
  const unusable = UNUSABLE.get(id);
  if (unusable) return { ...unusable, isMeter: false };
  if (types.length === 0) return undefined;
  const remedy = types.includes("joulescope") && !findJoulescopePackage() ? INSTALL_JOULESCOPE : undefined;
  const titles = unique(types.map((type) => METERS[type].title));
  return { text: `${titles.join(" or ")} (meter type ${types.join(" or ")})`, isMeter: true, remedy };
}

/** Nothing is sent to find out, since one device's identification request is another's reset command. */
export function identifySerialPort(port: UsbSerialPort): Identity {
  const type = meterOnPort(port);
  if (type) return { text: `${METERS[type].title} (meter type ${type})`, isMeter: true };
  if (METERS["stlink-v3pwr"].usbIds.includes(port.id)) {
    const text = "STLINK-V3PWR: the board's UART, or if no port is marked as its own, perhaps meter type stlink-v3pwr";
    return { text, isMeter: false };
  }
  const names = unique([BOARDS.get(port.id.slice(0, 4)), port.product].filter(Boolean));
  return { text: `${names.join(", ") || "serial port"} (USB ${port.id})`, isMeter: false };
}
