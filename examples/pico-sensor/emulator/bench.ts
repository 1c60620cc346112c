import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { type EmulatedBoard, type SerialEnd, serveBench } from "../../emulation/bench.js";
import { Circuit } from "./circuit.js";

interface SerialServer extends SerialEnd {
  address: string;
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
    read: async () => Buffer.concat(received.splice(0)),
    write: async (bytes) => void (client?.writable && client.write(bytes)),
    close(): void {
      client?.destroy();
      server.close();
    },
  };
}

/**
 * Serves the board and a simulated PPK2 while `work` runs. The board boots from `image` each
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
  const emulated: EmulatedBoard = {
    advance: (max_s) => circuit?.advance(max_s),
    receive(bytes): void {
      for (const byte of bytes) circuit?.pico.chip.uart[0]?.feedByte(byte);
    },
    takeSent: () => Uint8Array.from(sent.splice(0)),
  };
  try {
    await serveBench(emulated, { board, meter }, () => work({ board: board.address, meter: meter.address }));
  } finally {
    for (const server of [board, meter]) server.close();
  }
  return circuit;
}
