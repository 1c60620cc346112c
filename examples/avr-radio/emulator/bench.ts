import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Link } from "../../../drivers/link.js";
import { openLink } from "../../../drivers/transports/open.js";
import { type EmulatedBoard, type SerialEnd, serveBench } from "../../emulation/bench.js";
import { Circuit, type TrueCall } from "./circuit.js";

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
 * Serves the board on `board.tty` and a simulated PPK2 on `meter.tty` while `work` runs.
 * The board boots anew when the host speaks to it and `flash.hex` has changed. It gives the calls as they really were.
 */
export async function withEmulatedBench(folder: string, work: () => Promise<void>): Promise<TrueCall[]> {
  const [board, meter] = await Promise.all([openCable(folder, "board.tty"), openCable(folder, "meter.tty")]);
  let flashed = "";
  let circuit: Circuit | undefined;
  const emulated: EmulatedBoard = {
    advance: (max_s) => circuit?.advance(max_s),
    receive(bytes): void {
      const hex = readFileSync(join(folder, "flash.hex"), "utf8");
      if (hex !== flashed) circuit = new Circuit(hex);
      flashed = hex;
      circuit?.chip.receive(bytes);
    },
    takeSent: () => circuit?.chip.takeSent(),
  };
  const endOf = (link: Link): SerialEnd => ({ read: () => link.read(0), write: (bytes) => link.write(bytes) });
  try {
    await serveBench(emulated, { board: endOf(board), meter: endOf(meter) }, work);
  } finally {
    await Promise.all([board.close(), meter.close()]);
  }
  return circuit?.calls ?? [];
}
