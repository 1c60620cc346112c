import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { packagePath } from "../../src/core/package-path.js";
import { seededRandom } from "../../src/core/random.js";
import type { LoadInterval } from "../../src/measurement/simulator/board.js";
import { simulatedPpk2 } from "../../src/measurement/simulator/meters/ppk2.js";
import { supplyLine } from "../../src/measurement/simulator/supply.js";

/** The emulated time between two polls of the ports. */
const SLICE_S = 0.01;
const SAMPLES_PER_SLICE = 1000;
const SUPPLY = { lag_s: 8e-6, noise: 0.01, markerBit: 0 };

/** The emulator's end of a serial line. */
export interface SerialEnd {
  /** What has arrived since the last call, if anything. */
  read(): Promise<Uint8Array | undefined>;
  write(bytes: Uint8Array): Promise<void>;
}

export interface EmulatedBoard {
  /** The load up to its next change, or for `max_s`. Undefined until the board has firmware. */
  advance(max_s: number): LoadInterval | undefined;
  receive(bytes: Uint8Array): void;
  takeSent(): Uint8Array | undefined;
}

/** Serves the board, and a simulated PPK2 on its clock, while `work` runs. They run no faster than real time. */
export async function serveBench(
  board: EmulatedBoard,
  lines: { board: SerialEnd; meter: SerialEnd },
  work: () => Promise<void>,
): Promise<void> {
  const advance = (max_s: number): LoadInterval => board.advance(max_s) ?? { duration_s: max_s, power_W: 0 };
  const ppk2 = simulatedPpk2(supplyLine({ advance }, SUPPLY, seededRandom(1)), { samplesPerRead: SAMPLES_PER_SLICE });

  async function runSlice(): Promise<void> {
    const [toBoard, toMeter] = await Promise.all([lines.board.read(), lines.meter.read()]);
    if (toBoard?.length) board.receive(toBoard);
    if (toMeter?.length) await ppk2.write(toMeter);
    // A streaming meter moves the time on by itself.
    const samples = await ppk2.read(0);
    if (samples) await lines.meter.write(samples);
    else for (let left_s = SLICE_S; left_s > 1e-9; ) left_s -= advance(left_s).duration_s;
    const sent = board.takeSent();
    if (sent?.length) await lines.board.write(sent);
  }

  let isWorking = true;
  async function serve(): Promise<void> {
    while (isWorking) await Promise.all([sleep(1000 * SLICE_S), runSlice()]);
  }

  try {
    await Promise.race([serve(), work()]);
  } finally {
    isWorking = false;
  }
}

/** Runs the built command in a process of its own, and gives its exit status. */
export async function runWattomata(args: readonly string[], options: SpawnOptions): Promise<number> {
  const child = spawn(process.execPath, [packagePath("dist", "cli.js"), ...args], { ...options, stdio: "inherit" });
  process.on("exit", () => child.kill());
  const [status] = await once(child, "exit");
  return status ?? 1;
}
