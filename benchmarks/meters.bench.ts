import { once } from "node:events";
import { rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { createMeter } from "../drivers/create.js";
import { openJoulescope } from "../drivers/joulescope/binding.js";
import type { Link } from "../drivers/link.js";
import { Ppk2Decoder } from "../drivers/ppk2/decoder.js";
import { currentTable, OPCODE, parseMetadata } from "../drivers/ppk2/protocol.js";
import { recordTrace } from "../drivers/record.js";
import { duplexLink } from "../drivers/transports/duplex.js";
import { silent } from "../src/core/observer.js";
import { simulatedJoulescope } from "../src/measurement/simulator/meters/joulescope.js";
import { simulatedPpk2 } from "../src/measurement/simulator/meters/ppk2.js";
import { serveLink } from "../src/measurement/simulator/meters/serve.js";
import { type Figure, type Suite, timeCommand } from "./figure.js";

/** A serial read of 10 ms. */
const SAMPLES_A_READ = 1000;
const DECODED_S = 120;
const FAST_S = 30;
/** A Joulescope sends 20 blocks a second. */
const BLOCK_SAMPLES = 50_000;

/** A meter whose load sleeps, and makes a marked call of 0.4 ms every 10 ms. */
function busyMeter(samplesPerRead: number): Link {
  const digital = Uint8Array.from({ length: samplesPerRead }, (_, sample) => Number(sample % 1000 < 40));
  const amperes = Float64Array.from(digital, (marker) => (marker ? 12e-3 : 2e-6));
  return simulatedPpk2({ next: () => ({ amperes, digital }) }, { samplesPerRead });
}

export async function decoding(): Promise<Figure> {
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

/** The stand-in's own work is counted too. All five inputs pulse, and arrive at 2 MHz. */
export async function keepingUp(folder: string): Promise<Figure> {
  const digital = Uint8Array.from({ length: BLOCK_SAMPLES }, (_, sample) => (sample % 10_000 < 400 ? 31 : 0));
  const amperes = Float64Array.from(digital, (levels, sample) => (levels ? 12e-3 : 2e-6) + 1e-8 * (sample % 7));
  const binding = simulatedJoulescope(
    { next: () => ({ amperes, digital }) },
    { samplesPerRead: BLOCK_SAMPLES, realTime: true },
  );
  const meter = createMeter({ type: "joulescope", rate_Hz: 1e6 }, silent, openJoulescope(binding));
  const file = join(folder, "fast.wtrace");
  const megabytes: number[] = [];
  const onLevel = (): void => void megabytes.push(process.memoryUsage.rss() / 1e6);
  const [started_ms, before] = [performance.now(), process.cpuUsage()];
  const { samples } = await recordTrace(meter, file, { duration_s: FAST_S, onLevel }).finally(() => rmSync(file));
  const { user, system } = process.cpuUsage(before);
  const cores = (user + system) / 1000 / (performance.now() - started_ms);
  const halves = [megabytes.slice(0, megabytes.length / 2), megabytes.slice(megabytes.length / 2)];
  const [early, late] = halves.map((half) => Math.max(...half).toFixed(0));
  return {
    work: `Record ${FAST_S} s at 1 MS/s, with voltage and five inputs, from a stand-in for a JS220 in real time`,
    measured: `${(100 * cores).toFixed(0)} % of a core, ${early} MB in the first half and ${late} MB in the second, ${FAST_S * 1e6 - samples} samples lost`,
    target: "50 % of a core, constant memory",
  };
}

// A child's peak memory starts at its parent's, so the recording comes before the decoder's input is made.
export const run: Suite = async (folder) => [await recording(folder), await keepingUp(folder), await decoding()];

if (!isMainThread) {
  const server = createServer((socket) => {
    serveLink(
      busyMeter(16 * SAMPLES_A_READ),
      duplexLink("the server", socket, async () => void socket.destroy()),
    );
  });
  server.listen(0, "127.0.0.1", () => parentPort?.postMessage((server.address() as AddressInfo).port));
}
