import { METER_TYPES, METERS } from "../../../../drivers/capabilities.js";
import { meterOnPort } from "../../../../drivers/find-port.js";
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
  ["0483:3757", { text: "STLINK-V3PWR", remedy: "It has no driver here; import its .stpm files." }],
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
  const types = METER_TYPES.filter((type) => METERS[type].transport === "usb" && METERS[type].usbIds.includes(id));
  const unusable = UNUSABLE.get(id);
  if (unusable) return { ...unusable, isMeter: false };
  if (types.length === 0) return undefined;
  const titles = unique(types.map((type) => METERS[type].title));
  return { text: `${titles.join(" or ")} (meter type ${types.join(" or ")})`, isMeter: true };
}

/** Nothing is sent to find out, since one device's identification request is another's reset command. */
export function identifySerialPort(port: UsbSerialPort): Identity {
  const type = meterOnPort(port);
  if (type) return { text: `${METERS[type].title} (meter type ${type})`, isMeter: true };
  const names = unique([BOARDS.get(port.id.slice(0, 4)), port.product].filter(Boolean));
  return { text: `${names.join(", ") || "serial port"} (USB ${port.id})`, isMeter: false };
}
