import { constants } from "node:fs";
import { access, readdir, readlink, stat } from "node:fs/promises";
import { userInfo } from "node:os";
import { join } from "node:path";
import { readSystemFile } from "../../../../drivers/transports/serial-list.js";

export interface UsbDevice {
  /** `vendor:product`, in lower-case hex. */
  id: string;
  serialNumber?: string;
  /** The file whose permissions count, on Linux. */
  node?: string;
}

/** What the doctor asks of a Linux system. Paths lie under `root`. */
export interface Linux {
  root: string;
  user: string;
  mayUse(path: string): Promise<boolean>;
}

export function thisLinux(): Linux {
  const mayUse = (path: string): Promise<boolean> =>
    access(path, constants.R_OK | constants.W_OK).then(
      () => true,
      () => false,
    );
  try {
    return { root: "/", user: userInfo().username, mayUse };
  } catch {
    // A container's user may have no name.
    return { root: "/", user: "$USER", mayUse };
  }
}

const namesIn = (folder: string): Promise<string[]> => readdir(folder).catch(() => []);

/** From the kernel's records, so that it works without the `usb` package and without permissions. */
export async function linuxUsbDevices({ root }: Linux): Promise<UsbDevice[]> {
  const folder = join(root, "sys", "bus", "usb", "devices");
  const devices: UsbDevice[] = [];
  for (const name of await namesIn(folder)) {
    const files = ["idVendor", "idProduct", "serial", "busnum", "devnum"];
    const [vendor, model, serialNumber, bus = "", address = ""] = await Promise.all(
      files.map((file) => readSystemFile(folder, name, file)),
    );
    const node = join(root, "dev", "bus", "usb", bus.padStart(3, "0"), address.padStart(3, "0"));
    if (vendor) devices.push({ id: `${vendor}:${model}`, serialNumber, node });
  }
  return devices;
}

export interface Process {
  name: string;
  id: string;
  /** Known only for the user's own processes. */
  openFiles: string[];
}

export async function runningProcesses({ root }: Linux): Promise<Process[]> {
  const processes: Process[] = [];
  for (const id of (await namesIn(join(root, "proc"))).filter((name) => /^\d+$/.test(name))) {
    const folder = join(root, "proc", id);
    const links = (await namesIn(join(folder, "fd"))).map((file) => readlink(join(folder, "fd", file)).catch(() => ""));
    processes.push({ id, name: (await readSystemFile(folder, "comm")) ?? "", openFiles: await Promise.all(links) });
  }
  return processes;
}

/** The step that installs a rule which opens a device to the user and keeps ModemManager off it. */
export function udevStep(id: string): string {
  const [vendor, product] = id.split(":");
  const rule = `SUBSYSTEMS=="usb", ATTRS{idVendor}=="${vendor}", ATTRS{idProduct}=="${product}", MODE="0666", ENV{ID_MM_DEVICE_IGNORE}="1"`;
  return `Put this line into /etc/udev/rules.d/70-wattomata.rules, run "sudo udevadm control --reload", and plug it in again:\n${rule}`;
}

/** How the user gets access to a serial port: by its group if it has one, and else by a rule. */
export async function accessStep({ root, user }: Linux, path: string, id: string): Promise<string> {
  const status = await stat(path).catch(() => undefined);
  if (!status) return "Its device file is missing. In a container, pass it in, as with --device.";
  const groups = ((await readSystemFile(root, "etc", "group")) ?? "").split("\n").map((line) => line.split(":"));
  const [group, , , members = ""] = groups.find(([, , gid]) => gid === String(status.gid)) ?? [];
  if (group === undefined || group === "root") return udevStep(id);
  if (members.split(",").includes(user))
    return `You are in the group ${group}, but this session is older. Log in again.`;
  return `Run "sudo usermod -aG ${group} ${user}", and log in again.`;
}
