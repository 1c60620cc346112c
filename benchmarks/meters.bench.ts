import { once } from "node:events";
import { rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import type { Link } from "../drivers/link.js";
import { Ppk2Decoder } from "../drivers/ppk2/decoder.js";
import { currentTable, OPCODE, parseMetadata } from "../drivers/ppk2/protocol.js";
import { duplexLink } from "../drivers/transports/duplex.js";
import { simulatedPpk2 } from "../src/measurement/simulator/meters/ppk2.js";
import { serveLink } from "../src/measurement/simulator/meters/serve.js";
import { type Figure, type Suite, timeCommand } from "./figure.js";

/** A serial read of 10 ms. */
const SAMPLES_A_READ = 1000;
const DECODED_S = 120;

/** A meter whose load sleeps, and makes a marked call of 0.4 ms every 10 ms. */
function busyMeter(samplesPerRead: number): Link {
  const digital = Uint8Array.from({ length: samplesPerRead }, (_, sample) => Number(sample % 1000 < 40));
  const amperes = Float64Array.from(digital, (marker) => (marker ? 12e-3 : 2e-6));
  return simulatedPpk2({ next: () => ({ amperes, digital }) }, { samplesPerRead });
}

async function decoding(): Promise<Figure> {
  const meter = busyMeter(SAMPLES_A_READ);
  await meter.write(Uint8Array.of(OPCODE.metadata, OPCODE.output, 1, OPCODE.start));
  const metadata = parseMetadata(String(await meter.read(0)));
  const reads: Uint8Array[] = [];
  while (reads.length < (DECODED_S * 100_000) / SAMPLES_A_READ) reads.push((await meter.read(0)) as Uint8Array);
  const decoder = new Ppk2Decoder(currentTable(metadata?.ranges ?? [], 3), true);
  const started = performance.now();
  for (const bytes of reads) decoder.push(bytes);
  const speed = decoder.end_s / ((performance.now() - started) / 1000);
  return {
    work: "Decode a simulated PPK2's stream, in reads of 10 ms, with the spike filter",
    measured: `${speed.toFixed(0)} times real time`,
    target: "50 times",
  };
}

/** The simulated meter needs a thread of its own, since this one waits for the command. */
async function recording(folder: string): Promise<Figure> {
  const server = new Worker(new URL(import.meta.url));
  const [port] = await once(server, "message");
  const file = join(folder, "hour.wtrace");
  try {
    const flags = ["--meter", "ppk2", "--port", `tcp://127.0.0.1:${port}`, "--voltage", "3V", "-o", file];
    const [short, long] = ["6min", "1h"].map((duration) => timeCommand(["record", ...flags, "--duration", duration]));
    return {
      work: "`record` an hour at 100 kS/s, from a simulated PPK2 that sends as fast as it can",
      measured: `${long?.megabytes.toFixed(0)} MB (${short?.megabytes.toFixed(0)} MB for 6 min), in ${long?.seconds.toFixed(0)} s`,
      target: "200 MB, constant",
    };
  } finally {
    await server.terminate();
    rmSync(file, { force: true });
  }
}

// A child's peak memory starts at its parent's, so the recording comes before the decoder's input is made.
export const run: Suite = async (folder) => [await recording(folder), await decoding()];

if (!isMainThread) {
  const server = createServer((socket) => {
    serveLink(
      busyMeter(16 * SAMPLES_A_READ),
      duplexLink("the server", socket, async () => void socket.destroy()),
    );
  });
  server.listen(0, "127.0.0.1", () => parentPort?.postMessage((server.address() as AddressInfo).port));
}
