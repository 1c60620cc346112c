import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../../src/core/random.js";
import { simulatedPpk2 } from "../../../src/measurement/simulator/meters/ppk2.js";
import { supplyLine } from "../../../src/measurement/simulator/supply.js";
import { Circuit } from "./circuit.js";

/** The emulated time between two polls of the ports. */
const SLICE_S = 0.01;
const SAMPLES_A_SLICE = 1000;
const SUPPLY = { lag_s: 8e-6, noise: 0.01, markerBit: 0 };

interface SerialServer {
  address: string;
  /** What has arrived since the last call. */
  take(): Buffer;
  send(bytes: Uint8Array): void;
  close(): void;
}

/** A serial line, as a TCP port of this computer. */
async function serve(onConnect = (): void => {}): Promise<SerialServer> {
  const received: Buffer[] = [];
  let client: Socket | undefined;
  const server = createServer({ noDelay: true }, (socket) => {
    client = socket.on("data", (bytes: Buffer) => received.push(bytes)).on("error", () => socket.destroy());
    onConnect();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    address: `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`,
    take: () => Buffer.concat(received.splice(0)),
    send: (bytes) => void (client?.writable && client.write(bytes)),
    close(): void {
      client?.destroy();
      server.close();
    },
  };
}

/**
 * Serves the board and a simulated PPK2 while `work` runs, no faster than real time. The board boots from `image` each
 * time that the host connects. It gives the circuit as it last was.
 */
export async function withEmulatedPico(
  image: string,
  work: (ports: { board: string; meter: string }) => Promise<void>,
): Promise<Circuit | undefined> {
  let circuit: Circuit | undefined;
  const sent: number[] = [];
  const board = await serve(() => {
    circuit = new Circuit(readFileSync(image));
    const [uart] = circuit.pico.chip.uart;
    if (uart) uart.onByte = (byte) => sent.push(byte);
  });
  const meter = await serve();
  const advance: Circuit["advance"] = (most_s) => circuit?.advance(most_s) ?? { duration_s: most_s, power_W: 0 };
  const ppk2 = simulatedPpk2(supplyLine({ advance }, SUPPLY, seededRandom(1)), { samplesPerRead: SAMPLES_A_SLICE });

  async function runSlice(): Promise<void> {
    for (const byte of board.take()) circuit?.pico.chip.uart[0]?.feedByte(byte);
    await ppk2.write(meter.take());
    // A streaming meter moves the time on by itself.
    const samples = await ppk2.read(0);
    if (samples) meter.send(samples);
    else for (let left_s = SLICE_S; left_s > 1e-9; ) left_s -= advance(left_s).duration_s;
    if (sent.length > 0) board.send(Uint8Array.from(sent.splice(0)));
  }

  let isWorking = true;
  async function run(): Promise<void> {
    while (isWorking) await Promise.all([sleep(1000 * SLICE_S), runSlice()]);
  }

  try {
    await Promise.race([run(), work({ board: board.address, meter: meter.address })]);
  } finally {
    isWorking = false;
    for (const server of [board, meter]) server.close();
  }
  return circuit;
}
