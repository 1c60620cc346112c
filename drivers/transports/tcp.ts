import { once } from "node:events";
import { connect } from "node:net";
import { messageOf, WattomataError } from "../../src/core/errors.js";
import type { Link } from "../link.js";
import { duplexLink } from "./duplex.js";

const CONNECT_MS = 5000;
const CLOSE_MS = 1000;

export function isTcp(port: string): boolean {
  return /^tcp:/i.test(port);
}

function parseAddress(address: string, defaultPort?: number): { host: string; port: number } {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const port = Number(url?.port) || defaultPort;
  if (url?.hostname && port) return { host: url.hostname.replace(/^\[|\]$/g, ""), port };
  throw new WattomataError(`"${address}" is not a TCP address`, { nextStep: "Write it like tcp://bench-pi:4000." });
}

export async function openTcp(address: string, defaultPort?: number): Promise<Link> {
  const socket = connect({ ...parseAddress(address, defaultPort), noDelay: true });
  const deadline = AbortSignal.timeout(CONNECT_MS);
  try {
    await once(socket, "connect", { signal: deadline });
  } catch (error) {
    socket.destroy();
    const cause = deadline.aborted ? "no answer" : ((error as NodeJS.ErrnoException).code ?? messageOf(error));
    throw new WattomataError(`the connection failed (${cause})`, {
      place: { file: address },
      nextStep: "Check the host and the port, and that the server is running.",
    });
  }
  return duplexLink(address, socket, async () => {
    // Ending first lets the last command, which switches the output off, reach the other side.
    socket.end().resume();
    if (!socket.closed) await once(socket, "close", { signal: AbortSignal.timeout(CLOSE_MS) }).catch(() => {});
    socket.destroy();
  });
}
