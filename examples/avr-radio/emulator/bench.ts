import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Link } from "../../../drivers/link.js";
import { openLink } from "../../../drivers/transports/open.js";
import { seededRandom } from "../../../src/core/random.js";
import { simulatedPpk2 } from "../../../src/measurement/simulator/meters/ppk2.js";
import { supplyLine } from "../../../src/measurement/simulator/supply.js";
import { Circuit, type TrueCall } from "./circuit.js";

/** The emulated time between two polls of the ports. */
const SLICE_S = 0.01;
const SAMPLES_A_SLICE = 1000;
const SUPPLY = { lag_s: 8e-6, noise: 0.01, markerBit: 0 };

/** Our end of a pair of pseudo-terminals, whose other end appears as `name` in `folder`. */
async function openCable(folder: string, name: string): Promise<Link> {
  const ends = [name, `${name}.far`];
  const socat = spawn(
    "socat",
    ends.map((end) => `pty,raw,echo=0,link=${end}`),
    { cwd: folder, stdio: "inherit" },
  );
  process.on("exit", () => socat.kill());
  await once(socat, "spawn");
  socat.unref();
  while (!ends.every((end) => existsSync(join(folder, end)))) {
    if (socat.exitCode !== null) throw new Error("socat could not make a pair of pseudo-terminals");
    await sleep(20);
  }
  return openLink(join(folder, `${name}.far`));
}

/**
 * Serves the board on `board.tty` and a simulated PPK2 on `meter.tty` while `work` runs, no faster than real time.
 * The board boots anew when the host speaks to it and `flash.hex` has changed. It gives the calls as they really were.
 */
export async function withEmulatedBench(folder: string, work: () => Promise<void>): Promise<TrueCall[]> {
  const [board, meter] = await Promise.all([openCable(folder, "board.tty"), openCable(folder, "meter.tty")]);
  let flashed = "";
  let circuit: Circuit | undefined;
  const advance: Circuit["advance"] = (most_s) =>
    circuit?.advance(most_s) ?? { duration_s: most_s, power_W: 0, marker: false };
  const ppk2 = simulatedPpk2(supplyLine({ advance }, SUPPLY, seededRandom(1)), { samplesPerRead: SAMPLES_A_SLICE });

  function receive(bytes: Uint8Array): void {
    const hex = readFileSync(join(folder, "flash.hex"), "utf8");
    if (hex !== flashed) circuit = new Circuit(hex);
    flashed = hex;
    circuit?.chip.receive(bytes);
  }

  async function runSlice(): Promise<void> {
    const [toBoard, toMeter] = await Promise.all([board.read(0), meter.read(0)]);
    if (toBoard) receive(toBoard);
    if (toMeter) await ppk2.write(toMeter);
    // A streaming meter moves the time on by itself.
    const fromMeter = await ppk2.read(0);
    if (fromMeter) await meter.write(fromMeter);
    else for (let left_s = SLICE_S; left_s > 0; ) left_s -= advance(left_s).duration_s;
    const fromBoard = circuit?.chip.takeSent();
    if (fromBoard?.length) await board.write(fromBoard);
  }

  let isWorking = true;
  async function serve(): Promise<void> {
    while (isWorking) await Promise.all([sleep(1000 * SLICE_S), runSlice()]);
  }

  try {
    await Promise.race([serve(), work()]);
  } finally {
    isWorking = false;
    await Promise.all([board.close(), meter.close()]);
  }
  return circuit?.calls ?? [];
}
