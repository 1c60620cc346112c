import { promisify } from "node:util";
import type { Device, InEndpoint, Interface, OutEndpoint } from "usb";
import { messageOf, WattomataError } from "../../src/core/errors.js";
import type { PacketQueue, UsbPort, UsbSetup } from "../link.js";
import { disconnected, Inbox } from "./inbox.js";
import { loadNative } from "./native.js";

const TIMEOUT_MS = 2000;
const BULK = 2;

export interface UsbWanted {
  title: string;
  /** `vendor:product`, in lower-case hex. */
  ids: readonly string[];
  serialNumber?: string;
  /** Default: interface 0. */
  interfaceClass?: number;
}

export function usbIdOf({ deviceDescriptor: { idVendor, idProduct } }: Device): string {
  return [idVendor, idProduct].map((id) => id.toString(16).padStart(4, "0")).join(":");
}

export function listUsbDevices(): Promise<Device[]> {
  return loadNative("usb", async () => (await import("usb")).getDeviceList());
}

function queueOn(endpoint: InEndpoint, name: string, transfers: number, length: number): PacketQueue {
  const inbox = new Inbox();
  const fail = (error: unknown): void => inbox.fail(disconnected(name, messageOf(error)));
  endpoint.removeAllListeners();
  const ended = new Promise((resolve) => endpoint.once("end", resolve));
  endpoint.on("data", (bytes: Buffer) => inbox.add(bytes));
  endpoint.on("error", fail);
  try {
    endpoint.startPoll(transfers, length);
  } catch (error) {
    fail(error);
  }
  return {
    read: (timeout_s) => inbox.readPieces(timeout_s),
    async stop(): Promise<void> {
      if (endpoint.pollActive) endpoint.stopPoll();
      // After an unplugging, the library may never report the end.
      const timer = setTimeout(() => endpoint.emit("end"), TIMEOUT_MS);
      await ended;
      clearTimeout(timer);
    },
  };
}

function portOn(device: Device, claimed: Interface, name: string, wasDetached: boolean): UsbPort {
  const bulk = claimed.endpoints.filter(({ transferType }) => transferType === BULK);
  const input = bulk.find(({ direction }) => direction === "in") as InEndpoint | undefined;
  const output = bulk.find(({ direction }) => direction === "out") as OutEndpoint | undefined;
  if (!input) throw new Error("it has no bulk endpoint");
  const fail = (error: unknown): never => {
    if (/NO_DEVICE|_IO/.test(messageOf(error))) throw disconnected(name, messageOf(error));
    const details = { place: { file: name }, nextStep: "Switch the meter off and on." };
    throw new WattomataError(`a USB transfer failed (${messageOf(error)})`, details);
  };
  const transfer = promisify(device.controlTransfer).bind(device);
  const control = (setup: UsbSetup, data: number | Buffer): Promise<unknown> =>
    transfer(setup.bmRequestType, setup.bRequest, setup.wValue, setup.wIndex, data).catch(fail);
  device.timeout = TIMEOUT_MS;
  if (output) output.timeout = TIMEOUT_MS;
  return {
    name,
    interfaceNumber: claimed.interfaceNumber,
    inEndpoint: input.address,
    packetSize: input.descriptor.wMaxPacketSize,
    controlIn: async (setup, length) => (await control(setup, length)) as Buffer,
    controlOut: async (setup, data) => void (await control(setup, Buffer.from(data))),
    bulkOut: async (bytes) => void (await output?.transferAsync(Buffer.from(bytes)).catch(fail)),
    bulkIn(length: number, timeout_s: number): Promise<Uint8Array | undefined> {
      input.timeout = Math.ceil(1000 * timeout_s);
      return input
        .transferAsync(length)
        .catch((error) => (/TIME(D_)?OUT/.test(messageOf(error)) ? undefined : fail(error)));
    },
    queueBulkIn: (transfers, length) => queueOn(input, name, transfers, length),
    clearOutHalt: async () => output && promisify(output.clearHalt).call(output).catch(fail),
    async close(): Promise<void> {
      await claimed.releaseAsync().catch(() => {});
      if (wasDetached) reattach(claimed);
      closeQuietly(device);
    },
  };
}

/** Without its driver, /dev/usbtmc* stays away from other programs until the meter is plugged in again. */
function reattach(claimed: Interface): void {
  try {
    claimed.attachKernelDriver();
  } catch {
    // It has been unplugged.
  }
}

function closeQuietly(device: Device): void {
  try {
    device.close();
  } catch {
    // It has been unplugged, or a transfer is stuck; the system closes it with the process.
  }
}

async function serialNumberOf(device: Device): Promise<string> {
  const { iSerialNumber } = device.deviceDescriptor;
  device.open();
  try {
    return (iSerialNumber && (await promisify(device.getStringDescriptor).call(device, iSerialNumber))) || "";
  } finally {
    closeQuietly(device);
  }
}

async function choose({ title, ids, serialNumber }: UsbWanted): Promise<[device: Device, serialNumber: string]> {
  const found: Array<[Device, string]> = [];
  for (const device of await listUsbDevices()) {
    if (ids.includes(usbIdOf(device))) found.push([device, await serialNumberOf(device)]);
  }
  const [first, second] = found.filter(([, serial]) => serialNumber === undefined || serial === serialNumber);
  if (first && !second) return first;
  const ports = found.map(([, serial]) => `usb:${serial}`).join(", ");
  const named = serialNumber === undefined ? title : `${title} with the serial number ${serialNumber}`;
  throw new WattomataError(`${first ? "more than one" : "no"} ${named} is on USB`, {
    nextStep: ports
      ? `Choose a port from: ${ports}.`
      : 'Plug it in and switch it on; "wattomata doctor" lists what it sees.',
  });
}

/** Claims an interface of the one device that is wanted. */
export async function openUsb(wanted: UsbWanted): Promise<UsbPort> {
  let opened: Device | undefined;
  let detached: Interface | undefined;
  try {
    const [device, serialNumber] = await choose(wanted);
    device.open();
    opened = device;
    // macOS leaves a device of a vendor's own class unconfigured.
    if (!device.interfaces?.length) await promisify(device.setConfiguration).call(device, 1);
    const { interfaceClass } = wanted;
    const claimed = device.interfaces?.find(
      ({ descriptor }) => !interfaceClass || descriptor.bInterfaceClass === interfaceClass,
    );
    if (!claimed) throw new Error("it has no USB interface of the expected class");
    if (process.platform === "linux" && claimed.isKernelDriverActive()) {
      claimed.detachKernelDriver();
      detached = claimed;
    }
    claimed.claim();
    return portOn(device, claimed, `usb:${serialNumber}`, detached !== undefined);
  } catch (error) {
    if (detached) reattach(detached);
    if (opened) closeQuietly(opened);
    if (error instanceof WattomataError) throw error;
    throw new WattomataError(`the ${wanted.title} cannot be opened (${messageOf(error)})`, {
      nextStep: /BUSY/.test(messageOf(error))
        ? "Close other programs that use it."
        : 'On Linux, "wattomata doctor" prints the udev rule that it needs. On Windows it needs the WinUSB driver.',
    });
  }
}
