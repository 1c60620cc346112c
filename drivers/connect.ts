import { at } from "../src/core/arrays.js";
import { METERS } from "./capabilities.js";
import type { DriverContext } from "./driver.js";
import { candidatePorts, usbChoice } from "./find-port.js";
import { loadJoulescopeDriver, openJoulescope } from "./joulescope/binding.js";
import type { Link, MeterDevice } from "./link.js";
import { openOtiiServer } from "./otii/client.js";
import { readMetadata } from "./ppk2/driver.js";
import { SCPI_PORT } from "./scpi.js";
import { openLink } from "./transports/open.js";
import { installedProgram } from "./transports/process.js";
import { listSerialPorts } from "./transports/serial-list.js";
import { HWMON_FOLDER, openFolder, POWERCAP_FOLDER } from "./transports/sysfs.js";
import { isTcp, openTcp } from "./transports/tcp.js";
import { openUsb } from "./transports/usb.js";
import { USBTMC_CLASS } from "./transports/usbtmc.js";

const PROBE_TIMEOUT_S = 1;

/**
 * A PPK2's two ports come in either order. The data port is the one that answers a request for metadata, and the other
 * is a shell, which a terminal may hold.
 */
async function openPpk2DataPort(paths: readonly string[], context: DriverContext): Promise<Link> {
  const withShortTimeout = { ...context, settings: { ...context.settings, timeout_s: PROBE_TIMEOUT_S } };
  const [openFaults, probeFaults]: [unknown[], unknown[]] = [[], []];
  for (const path of paths) {
    const link = await openLink(path).catch((error: unknown) => void openFaults.push(error));
    if (!link) continue;
    try {
      await readMetadata(link, probeFaults.length === paths.length - 1 ? context : withShortTimeout);
      return link;
    } catch (error) {
      probeFaults.push(error);
      await link.close();
    }
  }
  throw openFaults[0] ?? probeFaults.at(-1);
}

async function openSerialMeter(context: DriverContext): Promise<Link> {
  const { settings } = context;
  const paths = await candidatePorts(settings, await listSerialPorts());
  if (settings.type === "ppk2" && paths.length > 1) return openPpk2DataPort(paths, context);
  return openLink(at(paths, 0), settings);
}

/** Opens whatever the settings name. */
export async function connect(context: DriverContext): Promise<MeterDevice> {
  const { settings } = context;
  const { type, port, program } = settings;
  const { title, transport, usbIds } = METERS[type];
  if (type === "sigrok") return installedProgram(program ?? "sigrok-cli", { stopsOnInput: true });
  if (transport === "program") return installedProgram(program ?? "energytrace");
  if (transport === "files") return openFolder(port ?? (type === "rapl" ? POWERCAP_FOLDER : HWMON_FOLDER));
  if (transport === "server") return openOtiiServer(port);
  if (transport === "package") return openJoulescope(loadJoulescopeDriver(), usbChoice(settings)?.serialNumber);
  if (port && isTcp(port)) return openTcp(port, transport === "scpi" ? SCPI_PORT : undefined);
  if (transport === "serial") return openSerialMeter(context);
  const interfaceClass = transport === "scpi" ? USBTMC_CLASS : undefined;
  return openUsb({ title, ids: usbIds, ...usbChoice(settings), interfaceClass });
}
