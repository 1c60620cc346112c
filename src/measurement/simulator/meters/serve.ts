import type { Link } from "../../../../drivers/link.js";
import { openLink } from "../../../../drivers/transports/open.js";

const IDLE_WAIT_S = 0.01;

export interface Served {
  /** Settles once either side has gone or `close` was called, with what ended it. */
  ended: Promise<unknown>;
  close(): Promise<void>;
}

/** Passes bytes both ways between a simulated device and `port`, as fast as the device makes them and the port takes them. */
export function serveLink(device: Link, port: Link): Served {
  const relay = async (): Promise<never> => {
    for (;;) {
      const output = await device.read(0);
      if (output?.length) await port.write(output);
      const input = await port.read(output?.length ? 0 : IDLE_WAIT_S);
      if (input) await device.write(input);
    }
  };
  const ended = relay().catch((cause: unknown) => port.close().then(() => cause));
  return {
    ended,
    async close(): Promise<void> {
      await port.close();
      await ended;
    },
  };
}

/** Serves a simulated device on a serial port, such as one end of a pair of pseudo-terminals. */
export async function serveOnPort(device: Link, port: string): Promise<Served> {
  return serveLink(device, await openLink(port));
}
