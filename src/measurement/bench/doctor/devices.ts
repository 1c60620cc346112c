import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { meterOnPort } from "../../../../drivers/find-port.js";
import { loadNative } from "../../../../drivers/transports/native.js";
import {
  listLinuxSerialPorts,
  listSerialPorts,
  type UsbSerialPort,
} from "../../../../drivers/transports/serial-list.js";
import { listUsbDevices, usbIdOf } from "../../../../drivers/transports/usb.js";
import { type Diagnosis, diagnosisOfError } from "./diagnosis.js";
import { identifySerialPort, identifyUsbMeter } from "./known-devices.js";
import {
  accessStep,
  type Linux,
  linuxUsbDevices,
  type Process,
  runningProcesses,
  type UsbDevice,
  udevStep,
} from "./linux.js";
import { findLinuxSensors } from "./linux-sensors.js";

const NOTHING_FOUND: Diagnosis = {
  status: "note",
  subject: "devices",
  text: "no meter and no serial port was found on USB",
  nextStep: "Check that the cable carries data, and that the meter is switched on.",
};

/** Whether the packages with native code load. Each matters only to some meters, so a missing one is a note. */
export function checkModules(): Promise<Diagnosis[]> {
  const check = (name: string, purpose: string, load: () => Promise<unknown>): Promise<Diagnosis> =>
    loadNative(name, load).then(
      (): Diagnosis => ({ status: "ok", subject: name, text: `loads, for ${purpose}` }),
      (error: unknown) => diagnosisOfError(name, error, "note"),
    );
  return Promise.all([
    check("serialport", "boards and serial meters", () => import("serialport")),
    check("usb", "the Monsoon, the N6705 and multimeters", () => import("usb")),
    findSigrok(),
  ]);
}

/** It is not run, since its scan sends to every device that it knows. */
export function findSigrok(path = process.env.PATH ?? ""): Diagnosis {
  const subject = "sigrok-cli";
  const file = process.platform === "win32" ? `${subject}.exe` : subject;
  if (!path.split(delimiter).some((folder) => existsSync(join(folder, file)))) {
    return { status: "note", subject, text: "is not installed; only meter type sigrok needs it" };
  }
  return { status: "ok", subject, text: 'is installed (meter type sigrok); "sigrok-cli --scan" lists its devices' };
}

async function diagnosePort(
  port: UsbSerialPort,
  ports: UsbSerialPort[],
  processes: Process[],
  linux?: Linux,
): Promise<Diagnosis> {
  const type = meterOnPort(port);
  const holderOf = ({ path }: UsbSerialPort): Process | undefined =>
    processes.find(({ openFiles }) => openFiles.includes(path));
  const { text, isMeter } = identifySerialPort(port);
  const subject = port.path;
  const problem = (cause: string, nextStep: string): Diagnosis => ({
    status: "problem",
    subject,
    text: `${text}: ${cause}`,
    nextStep,
  });
  if (linux && !(await linux.mayUse(subject)))
    return problem("you may not open it", await accessStep(linux, subject, port.id));
  if (type === "otii")
    return { status: "ok", subject, text: `${text}, through the TCP server of the vendor's software` };
  const holder = holderOf(port);
  const hasFreeTwin = ports.some(
    (other) => other.id === port.id && other.serialNumber === port.serialNumber && !holderOf(other),
  );
  if (holder && type === "ppk2" && hasFreeTwin) {
    const cause = `${holder.name} (process ${holder.id}) has it open`;
    return { ...problem(cause, "That does no harm if this is its shell. Its other port is free."), status: "note" };
  }
  if (holder)
    return problem(
      `${holder.name} (process ${holder.id}) has it open`,
      "Close that program, or it will take some of the data.",
    );
  if (isMeter && processes.some(({ name }) => name === "ModemManager")) {
    const cause = "ModemManager is running, and may send it modem commands when it is plugged in";
    return { ...problem(cause, udevStep(port.id)), status: "note" };
  }
  return {
    status: "ok",
    subject,
    text: `${text}${isMeter && port.serialNumber ? `, port usb:${port.serialNumber}` : ""}`,
  };
}

async function diagnoseUsb({ id, serialNumber, node }: UsbDevice, linux?: Linux): Promise<Diagnosis[]> {
  const identity = identifyUsbMeter(id);
  if (!identity) return [];
  const { text, remedy } = identity;
  const subject = serialNumber ? `usb:${serialNumber}` : "usb";
  if (remedy) return [{ status: "note", subject, text, nextStep: remedy }];
  if (!linux || !node || (await linux.mayUse(node))) return [{ status: "ok", subject, text }];
  return [{ status: "problem", subject, text: `${text}: you may not open it`, nextStep: udevStep(id) }];
}

async function otherUsbDevices(): Promise<UsbDevice[]> {
  return (await listUsbDevices()).map((device) => ({ id: usbIdOf(device) }));
}

/** The meters and boards on USB. None of them is opened. Permissions are explained on `linux` only. */
export async function findDevices(linux?: Linux): Promise<Diagnosis[]> {
  // `checkModules` reports a package that does not load.
  const ports = await (linux ? listLinuxSerialPorts(linux.root) : listSerialPorts().catch(() => []));
  const devices = await (linux ? linuxUsbDevices(linux) : otherUsbDevices().catch(() => []));
  const processes = linux && ports.length > 0 ? await runningProcesses(linux) : [];
  const usbMeters = (await Promise.all(devices.map((device) => diagnoseUsb(device, linux)))).flat();
  const findings = [
    ...(await Promise.all(ports.map((port) => diagnosePort(port, ports, processes, linux)))),
    ...usbMeters,
    ...(linux ? await findLinuxSensors(linux) : []),
  ];
  return ports.length + usbMeters.length > 0 ? findings : [NOTHING_FOUND, ...findings];
}
