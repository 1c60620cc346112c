import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import type { Link } from "../../../drivers/link.js";
import { duplexLink } from "../../../drivers/transports/duplex.js";
import { serveLink, serveOnPort } from "../../../src/measurement/simulator/meters/serve.js";
import { scratchFolder } from "../../support/scratch.js";

export interface Port {
  port: string;
  unplug(): Promise<void>;
}

/** Serves `device` behind a real pseudo-terminal until the test ends. It needs socat. */
export async function onTerminal(device: Link): Promise<Port> {
  const folder = scratchFolder();
  const [port, far] = [join(folder, "host"), join(folder, "device")];
  const socat = spawn("socat", [`pty,raw,echo=0,link=${port}`, `pty,raw,echo=0,link=${far}`], { stdio: "ignore" });
  const exited = once(socat, "exit");
  await vi.waitUntil(() => existsSync(port) && existsSync(far), { timeout: 60_000, interval: 5 });
  const served = await serveOnPort(device, far);
  const unplug = async () => {
    socat.kill();
    await served.close();
    await exited;
  };
  onTestFinished(unplug);
  return { port, unplug };
}

/** Serves `device` on a loopback socket until the test ends. */
export async function onSocket(device: Link): Promise<Port> {
  const sockets: Socket[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket);
    serveLink(
      device,
      duplexLink("the server", socket, async () => void socket.destroy()),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const unplug = async () => {
    for (const socket of sockets) socket.destroy();
    server.close();
  };
  onTestFinished(unplug);
  return { port: `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`, unplug };
}
