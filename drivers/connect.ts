import { at } from "../src/core/arrays.js";
import { METERS } from "./capabilities.js";
import type { DriverContext } from "./driver.js";
import { candidatePorts, usbChoice } from "./find-port.js";
import type { Link, MeterDevice } from "./link.js";
import { SCPI_PORT } from "./n6705/protocol.js";
import { readMetadata } from "./ppk2/driver.js";
import { openLink } from "./transports/open.js";
import { installedProgram } from "./transports/process.js";
import { listSerialPorts } from "./transports/serial-list.js";
import { isTcp, openTcp } from "./transports/tcp.js";
import { openUsb } from "./transports/usb.js";
import { USBTMC_CLASS } from "./transports/usbtmc.js";

const PROBE_TIMEOUT_S = 1;

/** A PPK2's two ports come in either order. The data port is the one that answers a request for metadata. */
async function isPpk2DataPort(path: string, context: DriverContext): Promise<boolean> {
  const link = await openLink(path);
  const withShortTimeout = { ...context, settings: { ...context.settings, timeout_s: PROBE_TIMEOUT_S } };
  const answers = await readMetadata(link, withShortTimeout).then(
    () => true,
    () => false,
  );
  await link.close();
  return answers;
}

async function openSerialMeter(context: DriverContext): Promise<Link> {
  const { settings } = context;
  const [first, ...others] = await candidatePorts(settings, await listSerialPorts());
  const isShell = settings.type === "ppk2" && others.length > 0 && !(await isPpk2DataPort(first as string, context));
  return openLink(isShell ? at(others, 0) : (first as string), settings);
}

/** Opens whatever the settings name. */
export async function connect(context: DriverContext): Promise<MeterDevice> {
  const { settings } = context;
  const { type, port = "", program = "energytrace" } = settings;
  const { title, transport, usbIds } = METERS[type];
  if (transport === "program") return installedProgram(program);
  if (isTcp(port)) return openTcp(port, type === "n6705" ? SCPI_PORT : undefined);
  if (transport === "serial") return openSerialMeter(context);
  return openUsb({
    title,
    ids: usbIds,
    ...usbChoice(settings),
    interfaceClass: type === "n6705" ? USBTMC_CLASS : undefined,
  });
}
