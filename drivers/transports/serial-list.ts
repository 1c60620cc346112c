import { readdir, readFile, realpath } from "node:fs/promises";
import { dirname, join } from "node:path";
import { loadNative } from "./native.js";

export interface UsbSerialPort {
  path: string;
  /** `vendor:product`, in lower-case hex. */
  id: string;
  product?: string;
  /** Of this port, where a device has several. */
  description?: string;
  serialNumber?: string;
}

/** A terminal's USB device is one or two folders above its own. */
const MAX_LEVELS = 3;

/** One of Linux's small text files, trimmed, if it can be read. */
export function readSystemFile(...parts: string[]): Promise<string | undefined> {
  return readFile(join(...parts), "utf8").then(
    (text) => text.trim(),
    () => undefined,
  );
}

async function describeTerminal(root: string, name: string): Promise<UsbSerialPort | undefined> {
  let folder = await realpath(join(root, "sys", "class", "tty", name, "device")).catch(() => undefined);
  const description = folder && (await readSystemFile(folder, "interface"));
  for (let level = 0; folder && level < MAX_LEVELS; level++, folder = dirname(folder)) {
    const files = ["idVendor", "idProduct", "product", "serial"];
    const [vendor, model, product, serialNumber] = await Promise.all(
      files.map((file) => readSystemFile(folder as string, file)),
    );
    if (vendor) return { path: join(root, "dev", name), id: `${vendor}:${model}`, product, description, serialNumber };
  }
  return undefined;
}

/** Reads Linux's own records, because serialport's list needs `udevadm`, which containers and small systems lack. */
export async function listLinuxSerialPorts(root: string): Promise<UsbSerialPort[]> {
  const names = await readdir(join(root, "sys", "class", "tty")).catch(() => []);
  const ports = await Promise.all(
    names.filter((name) => /^tty(ACM|USB)/.test(name)).map((name) => describeTerminal(root, name)),
  );
  return ports.filter((port) => port !== undefined);
}

/** The serial ports that belong to USB devices. None of them is opened. */
export async function listSerialPorts(): Promise<UsbSerialPort[]> {
  if (process.platform === "linux") return listLinuxSerialPorts("/");
  const { SerialPort } = await loadNative("serialport", () => import("serialport"));
  return (await SerialPort.list())
    .filter(({ vendorId }) => vendorId)
    .map(({ path, vendorId, productId, serialNumber, ...more }) => ({
      path,
      description: "friendlyName" in more ? String(more.friendlyName) : undefined,
      id: `${vendorId}:${productId}`.toLowerCase(),
      serialNumber,
    }));
}
