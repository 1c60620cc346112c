import { spawn } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { createServer } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { bleSensor } from "../../../src/measurement/simulator/ble-sensor.js";
import { realTimePpk2 } from "../../../src/measurement/simulator/meters/real-time.js";
import { createRecording } from "../../../src/measurement/trace/recording/writer.js";
import { CLI } from "../../support/command.js";

/** Starts a command that serves a page, until the test ends. `end` asks it to stop, and gives its exit status. */
export async function startServing(args: string[], cwd: string, output: "stdout" | "stderr" = "stdout") {
  const child = spawn(process.execPath, [CLI, ...args], { cwd });
  const exited = once(child, "close");
  let err = "";
  child.stderr.on("data", (text) => {
    err += text;
  });
  const end = async (signal = "SIGTERM") => {
    child.kill(signal);
    return { status: (await exited)[0], err };
  };
  onTestFinished(() => end());
  const [first] = await Promise.race([once(child[output], "data"), exited]);
  const [url] = /http\S+/.exec(String(first)) ?? [];
  if (!url) throw new Error(`no address was printed:\n${err}`);
  return { url, end, exited };
}

/** A request as a browser or a program on this computer would send it. */
export function ask(url: string, path: string, { method = "GET", headers = {}, body = "" } = {}) {
  return new Promise<{ status: number; text: string; headers: object }>((resolve, reject) => {
    const { hostname, port } = new URL(url);
    const sent = request({ hostname, port, path, method, headers }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, text, headers: response.headers });
    });
    sent.on("error", reject).end(body);
  });
}

export const statusOf = async (url: string) => JSON.parse((await ask(url, "/status")).text);

export function command(url: string, path: string, body = "") {
  return ask(url, path, { method: "POST", body, headers: { "x-key": new URL(url).searchParams.get("key") } });
}

/** A simulated PPK2 on a port of this computer. `supplies` lists each change of its output. */
export async function meterOnPort() {
  const [load, supplies, sockets] = [bleSensor(), [], []];
  const supply = (volts) => supplies.push(volts) && load.supply(volts);
  const server = createServer(async (socket) => {
    const device = realTimePpk2({ next: (count, period_s) => load.next(count, period_s), supply });
    sockets.push(socket.on("data", (bytes) => device.write(bytes)).on("error", () => {}));
    while (!socket.destroyed) {
      const bytes = await device.read(0);
      if (bytes) socket.write(bytes);
      else await new Promise((resolve) => setTimeout(resolve, 5));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const unplug = () => {
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => void server.close(unplug()));
  const flags = ["--meter", "ppk2", "--voltage", "3V", "--port", `tcp://127.0.0.1:${server.address().port}`];
  return { flags, supplies, unplug };
}

/** A board's serial port, on a port of this computer. */
export async function uartOnPort() {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return {
    flags: ["--uart", `tcp://127.0.0.1:${server.address().port}`],
    print: (line: string) => sockets[0].write(`${line}\r\n`),
  };
}

/** The simulated sensor at 3 V and 20 kS/s, after its boot. `skip_s` shifts its events, and `gain` scales its current. */
export async function writeSensor(
  folder: string,
  name: string,
  { seconds = 4, skip_s = 0.3, gain = 1, channels = ["D0", "D1"] } = {},
) {
  const [load, period_s] = [bleSensor(), 5e-5];
  load.supply(3);
  load.next(Math.round(skip_s / period_s), period_s);
  const header = {
    source: name,
    quantity: "current",
    voltage_V: 3,
    rate_Hz: 20_000,
    channels,
    simulated: true,
  } as const;
  const writer = await createRecording(join(folder, name), header);
  const { amperes, digital } = load.next(Math.round(seconds / period_s), period_s);
  await writer.append({
    start_s: 0,
    period_s,
    values: amperes.map((value) => gain * value),
    digital: Uint32Array.from(digital),
  });
  await writer.close();
  return folder;
}
