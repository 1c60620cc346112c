import { existsSync } from "node:fs";
import { messageOf, WattomataError } from "../../src/core/errors.js";
import type { Link } from "../link.js";
import { duplexLink } from "./duplex.js";
import { disconnected } from "./inbox.js";
import { pollForData } from "./macos.js";
import { loadNative } from "./native.js";

const OPEN_FAULTS: ReadonlyArray<[pattern: RegExp, cause: string, nextStep: string]> = [
  [
    /no such file|not found/i,
    "there is no such serial port",
    'Plug the device in; "wattomata doctor" lists the ports.',
  ],
  [/lock|busy|access denied/i, "another program is using the port", "Close terminals and the vendor's app."],
  [/permission/i, "permission to open the port was denied", '"wattomata doctor" says which group or rule is missing.'],
];

function explainOpenFault(error: unknown, path: string): WattomataError {
  const [, cause, nextStep] = OPEN_FAULTS.find(([pattern]) => pattern.test(messageOf(error).replace(path, ""))) ?? [];
  return new WattomataError(cause ?? `this cannot be opened as a serial port (${messageOf(error)})`, {
    place: { file: path },
    nextStep: nextStep ?? '"wattomata doctor" lists the ports.',
  });
}

export async function openSerial(path: string, baudRate: number): Promise<Link> {
  const { SerialPort } = await loadNative("serialport", () => import("serialport"));
  const port = new SerialPort({ path, baudRate, autoOpen: false });
  await new Promise<void>((resolve, reject) =>
    port.open((error) => (error ? reject(explainOpenFault(error, path)) : resolve())),
  );
  // USB devices on Windows wait for DTR. A pseudo-terminal has no such line, so a refusal is fine.
  await new Promise((resolve) => port.set({ dtr: true, rts: true }, resolve));
  const link = duplexLink(path, port, () => new Promise((resolve) => port.close(() => resolve())));
  if (process.platform === "darwin" && port.port && "poller" in port.port) pollForData(port, port.port.poller);
  const hasDeviceFile = process.platform !== "win32";
  return {
    ...link,
    async read(timeout_s: number): Promise<Uint8Array | undefined> {
      const bytes = await link.read(timeout_s);
      if (bytes || timeout_s === 0 || !hasDeviceFile || existsSync(path)) return bytes;
      // serialport often misses a hang-up, and then spins until the port is closed.
      await link.close();
      throw disconnected(path, "its port has gone");
    },
  };
}
