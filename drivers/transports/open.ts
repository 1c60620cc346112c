import type { Link } from "../link.js";
import { openSerial } from "./serial.js";
import { isTcp, openTcp } from "./tcp.js";

export const DEFAULT_BAUD = 115_200;

/** Opens a serial port (8N1), or `tcp://host:port` for one that a server passes on. */
export function openLink(port: string, { baud = DEFAULT_BAUD }: { baud?: number } = {}): Promise<Link> {
  return isTcp(port) ? openTcp(port) : openSerial(port, baud);
}
